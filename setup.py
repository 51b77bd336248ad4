"""Builds the compiled module. Everything else is declared in pyproject.toml."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SIMD = Path("fundsim/_simd")
SANITIZE = os.environ.get("FUNDSIM_SANITIZE") == "1"

# A contracted multiply-add rounds differently, and results must not depend on the CPU.
EXACT_ARITHMETIC = ["-ffp-contract=off", "-fno-math-errno"]
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
CLANG_CL_ARCH = {"avx2": ["/arch:AVX2"], "avx512": ["/arch:AVX512"]}


class BuildKernels(build_ext):
    def build_extension(self, ext: Extension) -> None:
        if self.compiler.compiler_type == "msvc":
            ext.extra_compile_args = ["/fp:precise"]
            if shutil.which("clang-cl"):
                self.compile_vectors_with_clang(ext)
        elif SANITIZE:
            ext.extra_compile_args = ["-O1", "-g", "-fno-wrapv", *EXACT_ARITHMETIC, *SANITIZERS]
            ext.extra_link_args = SANITIZERS
        else:
            ext.extra_compile_args = ["-O3", "-g0", "-fvisibility=hidden", *EXACT_ARITHMETIC]
        self.compile_side_by_side()
        super().build_extension(ext)

    def compile_side_by_side(self) -> None:
        """Each instruction set takes a while, and setuptools compiles one file at a time."""
        if self.compiler.compiler_type != "unix":
            return
        one_by_one = self.compiler.compile

        def together(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                objects = pool.map(lambda source: one_by_one([source], **options), sources)
                return [each for some in objects for each in some]

        self.compiler.compile = together

    def compile_vectors_with_clang(self, ext: Extension) -> None:
        """MSVC has no vector types, so alone it could build only the plain C kernels."""
        Path(self.build_temp).mkdir(parents=True, exist_ok=True)
        flags = ["/c", "/MD", "/O2", *(f"/clang:{flag}" for flag in EXACT_ARITHMETIC)]
        for source in SIMD.glob("*.c"):
            target = str(Path(self.build_temp, source.stem + ".obj"))
            arch = CLANG_CL_ARCH.get(source.stem, [])
            self.spawn(["clang-cl", *flags, *arch, source.as_posix(), f"/Fo{target}"])
            ext.sources.remove(source.as_posix())
            ext.extra_objects.append(target)


def description() -> str:
    """The README without its pictures and links, whose relative targets an index cannot follow."""
    text = Path("README.md").read_text("utf-8").partition("\n## Manual")[0]
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", re.sub(r"!\[.*\n\n", "", text))
    return f"{text}\nThe manual is in the `docs` folder of the source distribution.\n"


kernels = Extension(
    "fundsim._kernels",
    sources=["fundsim/_kernels.pyx", *sorted(path.as_posix() for path in SIMD.glob("*.c"))],
    depends=sorted(path.as_posix() for path in SIMD.glob("*.h")),
    include_dirs=["fundsim", numpy.get_include()],
    define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
)

setup(
    long_description=description(),
    long_description_content_type="text/markdown",
    ext_modules=cythonize(
        [kernels],
        build_dir="build/checked" if SANITIZE else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "show_performance_hints": not SANITIZE,
        },
    ),
    cmdclass={"build_ext": BuildKernels},
)
