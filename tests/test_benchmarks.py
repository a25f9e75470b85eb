from benchmarks.fields import write_field


def test_a_synthetic_field_depends_on_its_seed_alone(tmp_path):
    def wells(seed, name):
        return write_field("small", seed, tmp_path / name).with_name("wells.geojson").read_text()

    assert wells(1, "a") == wells(1, "b") != wells(2, "c")


def test_a_synthetic_field_can_be_planned(client, tmp_path):
    result = client.plan(write_field("small", 1, tmp_path), method="greedy")
    assert (len(result.plan.wells), result.warnings) == (10, ())
