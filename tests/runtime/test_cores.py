from tieback.runtime.cores import cores


def test_a_containers_quota_caps_the_cores(tmp_path):
    file, seen = tmp_path / "cpu.max", cores(tmp_path / "none")
    for text, expected in (("50000 100000", 1), ("max 100000", seen), ("99900000 100000", seen)):
        file.write_text(text)
        assert cores(file) == expected
