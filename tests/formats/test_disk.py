"""Saving changes a file's content, and nothing else about it."""

import os
import stat

import pytest

from fave_core import InputError
from fave_core.formats.disk import write_atomically

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and few may make links.")


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_link_is_followed_and_the_mode_is_kept(tmp_path, mode):
    target, link = tmp_path / "real.json", tmp_path / "link.json"
    target.write_bytes(b"old")
    target.chmod(mode)
    link.symlink_to(target.name)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"new", mode)
    assert sorted(tmp_path.iterdir()) == [link, target]


def test_a_link_to_nothing_yet_makes_its_target_with_the_usual_mode(tmp_path):
    (tmp_path / "link").symlink_to("new")
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / "link", b"x")
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_pipe_is_written_to_and_a_loop_of_links_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", b"x")
    assert os.read(reader, 9) == b"x"
    os.close(reader)
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="Cannot write"):
        write_atomically(tmp_path / "loop", b"x")
