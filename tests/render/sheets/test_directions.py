from tests.support.towns import Town, site


def test_directions_are_merged_by_street_with_load_and_clock(tmp_path, visit):
    town = Town()
    town.way((0, 0), (1, 0), (2, 0), name="First", oneway="yes")
    town.way((1, 0), (1, -1), highway="service")
    town.way((2, 0), (2, 1), name="Second", oneway="yes")
    town.way((2, 1), (0, 1), (0, 0), name="Ring", highway="tertiary", oneway="yes")
    plan = town.plan(tmp_path, traffic_rules=True, demand=(1, 1), depot=site(0, 0), tip=site(0, 1))
    page = visit(plan.export("sheets", tmp_path, start="6:30")[1])
    assert [row.split("\t") for row in page.locator("tbody tr").all_inner_texts()] == [
        ["1", "Head east on First, collect 222 m", "222", "06:35"],
        ["2", "Left into Second, collect 111 m", "334", "06:38"],
        ["3", "Left into Ring, drive 222 m", "334", "06:38"],
        ["4", "Unload 334 kg at tip", "0", "06:53"],
        ["5", "Head south on Ring, drive 111 m", "0", "06:53"],
        ["6", "End of shift at depot", "0", "06:53"],
    ]
    assert page.pdf().count(b"/Type /Page\n") == 1
