"""Builds libreelpatch with CMake, and packs it and the kit beside scripts/reelpatch.py."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
SONAME = "libreelpatch.so.1"


def version() -> str:
    return re.findall(r"project\(reelpatch VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]


def is_configured(build: Path) -> bool:
    """For this checkout, and not for one that it was copied from."""
    cache = build / "CMakeCache.txt"
    return cache.exists() and f"CMAKE_HOME_DIRECTORY:INTERNAL={ROOT}\n" in cache.read_text()


class BuildLibrary(build_ext):
    def run(self) -> None:
        build = Path(os.environ.get("REELPATCH_BUILD", ROOT / "build"))
        if not is_configured(build):
            build = Path(self.build_temp)
            subprocess.run(["cmake", "-S", ROOT, "-B", build], check=True)
        subprocess.run(["cmake", "--build", build, "--parallel", str(os.cpu_count() or 1),
                        "--target", "reelpatch_shared", "kit"], check=True)
        # The library finds share/reelpatch beside itself.
        runtime = Path(self.build_lib) / "reelpatch.runtime"
        shutil.copytree(build / "share/reelpatch/kit", runtime / "share/reelpatch/kit")
        shutil.copy(build / SONAME, runtime)


# The scratch folder keeps setuptools out of CMake's `build`.
with tempfile.TemporaryDirectory() as scratch:
    setup(
        version=version(),
        package_dir={"": "scripts"},
        py_modules=["reelpatch"],
        ext_modules=[Extension("libreelpatch", sources=[])],
        cmdclass={"build_ext": BuildLibrary},
        options={"build": {"build_base": scratch}, "egg_info": {"egg_base": scratch}},
    )
