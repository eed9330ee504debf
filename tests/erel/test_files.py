import pytest

from erel.files import probe


def test_a_folder_is_probed_with_one_try_that_leaves_nothing(tmp_path, monkeypatch):
    probe(tmp_path)
    assert list(tmp_path.iterdir()) == []

    tries = []

    def refuse(*arguments):
        tries.append(arguments)
        raise PermissionError

    # The tests may run as a user whom no folder refuses.
    with monkeypatch.context() as patch:
        patch.setattr("os.open", refuse)
        with pytest.raises(PermissionError):
            probe(tmp_path)
    assert len(tries) == 1
