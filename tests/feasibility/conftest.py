import pandas as pd
import pytest

from tests.support.towns import grid


@pytest.fixture
def study(cli, tmp_path):
    grid(7).write(tmp_path)

    def run(text, *flags, out="out"):
        (tmp_path / "study.toml").write_text(
            f'osm = "town.json"\neffort = 0.02\n{text}', encoding="utf-8"
        )
        result = cli("study", "study.toml", "--out", out, *flags)
        if result.code == 0:
            result.rows = pd.read_csv(tmp_path / out / "scenarios.csv")
            result.page = (tmp_path / out / "index.html").read_text(encoding="utf-8")
        return result

    return run
