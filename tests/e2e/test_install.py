"""An installation and a Debian package work without the checkout."""

import os
import subprocess

import pytest
import soundfile

from conftest import PROGRAM, ROOT


def run(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after installing, so that no path can have been built in."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", PROGRAM.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def test_the_program_finds_its_kit_and_examples(prefix, tmp_path):
    program = prefix / "bin/reelpatch"
    assert run(program, "--version").startswith("reelpatch 1.")
    run(program, "render", prefix / "share/reelpatch/patches/demo.lua", "-o", "demo.wav",
        "--seconds", "2", cwd=tmp_path)
    assert abs(soundfile.read(tmp_path / "demo.wav")[0]).max() > 0.1
    assert "render" in (prefix / "share/man/man1/reelpatch.1").read_text()
    assert (prefix / "share/bash-completion/completions/reelpatch").exists()


def test_the_library_exports_its_header_and_nothing_else(prefix):
    header = (prefix / "include/reelpatch.h").read_text()
    library = next(prefix.glob("lib/**/libreelpatch.so"))
    symbols = run("nm", "--dynamic", "--defined-only", "--just-symbols", library).split()
    assert symbols and all(f"{symbol}(" in header for symbol in symbols)


def manual_example(language):
    return (ROOT / "docs/embedding.md").read_text().split(f"```{language}\n")[1].split("```")[0]


def test_the_manuals_c_example_builds_with_pkg_config(prefix, studio):
    config = next(prefix.glob("lib/**/pkgconfig"))
    flags = run("pkg-config", "--cflags", "--libs", "reelpatch",
                env={**os.environ, "PKG_CONFIG_PATH": str(config)}).split()
    run("cc", "-std=c99", "-Wall", "-Werror", studio.write("host.c", manual_example("c")), *flags,
        "-o", studio.path("host"))
    assert run(studio.path("host"), env={"LD_LIBRARY_PATH": str(config.parent)}) == "2 beats\n"


def test_the_manuals_c_example_builds_with_cmake(prefix, studio):
    studio.write("host.c", manual_example("c"))
    studio.write("CMakeLists.txt", manual_example("cmake"))
    run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=studio.folder)
    run("cmake", "--build", "build", cwd=studio.folder)
    assert run(studio.path("build/host")) == "2 beats\n"


def test_the_manuals_python_example_runs(prefix, studio):
    output = run("/usr/bin/python3", "-S", "-c", manual_example("python"), cwd=studio.folder,
                 env={"PYTHONPATH": str(prefix / "lib/python3/dist-packages")})
    assert output == "96000 True\n"


def test_python_finds_the_module_under_usr_local(studio):
    run("cmake", "--install", PROGRAM.parent, "--prefix", "/usr/local",
        env={**os.environ, "DESTDIR": str(studio.folder)})
    searched = run("/usr/bin/python3", "-c", "import site; print(*site.getsitepackages())").split()
    staged = os.pathsep.join(f"{studio.folder}{path}" for path in searched)
    assert run("/usr/bin/python3", "-S", "-c", manual_example("python"), cwd=studio.folder,
               env={"PYTHONPATH": staged}) == "96000 True\n"


def test_pip_installs_the_module_with_its_library_and_kit(studio):
    run("/usr/bin/python3", "-m", "pip", "install", "--no-build-isolation", "--no-index",
        "--target", studio.path("site"), ROOT,
        env={**os.environ, "REELPATCH_BUILD": str(PROGRAM.parent)})
    assert run("/usr/bin/python3", "-S", "-c", manual_example("python"), cwd=studio.folder,
               env={"PYTHONPATH": str(studio.path("site"))}) == "96000 True\n"


def test_the_debian_package_names_its_libraries_and_runs(studio):
    run("cpack", "-G", "DEB", "--config", PROGRAM.with_name("CPackConfig.cmake"), "-B", ".",
        cwd=studio.folder)
    [package] = studio.folder.glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libsndfile1", "libportaudio2", "lua-lpeg"))
    run("dpkg-deb", "--extract", package, studio.path("root"))
    assert not studio.path("root/usr/local").exists()
    run(studio.path("root/usr/bin/reelpatch"), "check",
        studio.write("kit.lua", "SampleLoader{ file = 'bd' }"))
