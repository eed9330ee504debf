from erel.files import is_writable


def test_a_folder_is_probed_with_one_try_that_leaves_nothing(tmp_path, monkeypatch):
    assert is_writable(tmp_path)
    assert not is_writable(tmp_path / "absent")
    assert list(tmp_path.iterdir()) == []

    tries = []

    def refuse(*arguments):
        tries.append(arguments)
        raise PermissionError

    # The tests may run as a user whom no folder refuses.
    with monkeypatch.context() as patch:
        patch.setattr("os.open", refuse)
        assert not is_writable(tmp_path)
    assert len(tries) == 1
