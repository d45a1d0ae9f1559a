import pytest

from genval.core.atomic import atomic_writer, check_writable, write_atomically
from tests.support import refused


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_writer(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert link.is_symlink() and real.read_text() == "new"
    assert real.stat().st_mode & 0o777 == 0o640


def test_an_input_is_refused_under_any_name(tmp_path):
    data, link = tmp_path / "data.csv", tmp_path / "link.csv"
    data.write_text("1")
    link.symlink_to(data)
    with refused("is an input"):
        check_writable(link, [data])


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("no/x.html", "no folder")])
def test_an_unwritable_path_is_refused_with_its_cause(tmp_path, name, cause):
    with refused(cause):
        check_writable(tmp_path / name)
