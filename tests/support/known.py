import csv


def best_known(data):
    with (data / "carp" / "best_known.csv").open(encoding="utf-8") as file:
        return {row["instance"]: int(row["best_known"]) for row in csv.DictReader(file)}
