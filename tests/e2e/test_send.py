"""`send`, as an editor uses it."""

import socket
import stat

from stage import Instance, environment


def named(studio, name, *arguments, **options):
    """An instance that is ready, and knows its name."""
    studio.write(f"{name}.lua", f'name = "{name}" print("ready")')
    live = Instance(studio, "play", f"{name}.lua", "--no-audio", *arguments, **options)
    live.expect("ready")
    return live


def sockets(studio):
    return list((studio.folder / "reelpatch").iterdir())


def test_results_output_and_errors_come_back(studio):
    studio.write("edit.lua", "tone.freq = 300\ntone.frq = 1\n")
    with named(studio, "one") as live:
        assert live.send('tone = Oscillator{ freq = 200 }\nprint("é")').stdout == "é\n"
        assert live.value('"a" .. 1, 2 + 2') == "a1\t4"
        error = live.send("", "edit.lua", status=1).stderr
        assert error.startswith("error: edit.lua:2:") and "freq" in error
        assert float(live.value("tone.freq")) == 200
        assert "near <eof>" in live.send("for i = 1, 2 do", status=1).stderr
        assert live.value(f'("{"x" * 1_000_000}"):upper()') == "X" * 1_000_000
        assert "zero byte" in live.send("a\0b", status=1).stderr
        assert "cannot read 'none.lua'" in live.send("", "none.lua", status=1).stderr


def test_the_socket_is_private_and_goes_with_the_instance(studio):
    with named(studio, "one", umask=0) as live:
        (path,) = sockets(studio)
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
        assert stat.S_IMODE(path.parent.stat().st_mode) == 0o700
        live.stop()
        assert sockets(studio) == []
        assert "no instance is running" in live.send("1", status=1).stderr


def test_a_folder_that_others_can_open_is_not_used(studio):
    studio.path("reelpatch").mkdir()
    studio.path("reelpatch").chmod(0o777)
    with named(studio, "one") as live:
        assert "warning: send cannot reach this instance" in live.log
        assert sockets(studio) == []


def test_the_newest_living_instance_answers(studio):
    with named(studio, "one") as first:
        with named(studio, "two"):
            assert first.value("name") == "two"
        assert first.value("name") == "one"
        assert len(sockets(studio)) == 1


def test_a_named_socket(studio):
    path = studio.path("deep" * 30 + "/stage")
    env = environment(studio.folder)
    with named(studio, "one", "--socket", path) as live, named(studio, "two"):
        assert live.send("name", "--socket", path).stdout == "one\n"
        second = studio.run("repl", "--no-audio", "--socket", path, status=1, env=env)
        assert "another instance" in second.stderr
    # The socket of one that was killed is taken over, but no other file is.
    studio.run("repl", "--no-audio", "--socket", path, env=env)
    studio.run("repl", "--no-audio", "--socket", "one.lua", status=1, env=env)
    assert "ready" in studio.path("one.lua").read_text()


def test_a_silent_or_garbled_client_holds_nobody_up(studio, monkeypatch):
    monkeypatch.chdir(studio.folder)
    with named(studio, "one", "--socket", "stage") as live, \
            socket.socket(socket.AF_UNIX) as silent, socket.socket(socket.AF_UNIX) as garbled:
        silent.connect("stage")
        garbled.connect("stage")
        garbled.sendall(b"\xff" * 1000)
        garbled.close()
        assert live.send("name", "--socket", "stage").stdout == "one\n"
