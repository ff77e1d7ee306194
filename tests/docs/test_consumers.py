"""The program in docs/library.md builds and runs outside the checkout, in both ways that the page shows."""
import os
import shutil
import sys

from tests.docs.blocks import tagged
from tests.support.harness import BUILD, ROOT, Case

PAGE = ROOT / "docs/library.md"


class Consumers(Case):
    def build_and_run(self, way, *options):
        source, build = self.folder / "consumer", self.folder / "build"
        source.mkdir()
        (source / "main.cpp").write_text(tagged(PAGE, "cpp"))
        (source / "CMakeLists.txt").write_text(tagged(PAGE, "project", way, "target"))
        self.succeed("cmake", "-G", "Ninja", "-S", source, "-B", build, *options)
        log = self.succeed("cmake", "--build", build, "--parallel", os.cpu_count(), timeout=900)
        self.assertEqual(self.succeed(build / "example"), tagged(PAGE, "output"))
        return build, log

    def test_find_package(self):
        prefix = self.folder / "prefix"
        self.succeed("cmake", "--install", BUILD, "--prefix", prefix)
        self.assertCountEqual([path.name for path in (prefix / "include").rglob("*.*")], ["dnfcount.hpp", "error.hpp"])
        self.assertIn(
            "exact", self.succeed(prefix / "bin/dnfcount", prefix / "share/doc/dnfcount/docs/examples/cooling.dnf")
        )
        self.build_and_run("installed", f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_fetch_content(self):
        # A repository of the files as they are now, committed or not.
        repository = self.folder / "repository"
        shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns("build", "build-*", ".git"))
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for arguments in (["init", "-b", "main"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
            self.succeed(*git, *arguments)
        options = (
            "DISABLE_FIND_PACKAGE_EXPAT=ON",  # as on a machine that has only the packages that release 1.0 asked for
            "BUILD_TYPE=Release",
            f"CXX_COMPILER_LAUNCHER={sys.executable};{ROOT}/tests/support/reuse_objects.py;{BUILD}",
        )
        build, log = self.build_and_run(
            "fetched", f"-DDNFCOUNT_URL=file://{repository}", *(f"-DCMAKE_{option}" for option in options)
        )
        self.assertNotRegex(log, "reused .*xml_")
        targets = self.succeed("cmake", "--build", build, "--target", "help")
        self.assertIn("dnfcount_gf2", targets)
        self.assertNotRegex(targets, "dnfcount_program|dnfcount_sqlite|cnfcount:|test_(core|api)|bench_")
