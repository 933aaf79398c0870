"""What pyproject.toml cannot say: the relocated packages and the compiled kernels."""

from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# These folders install inside the library, so that they claim no top-level names.
RELOCATED = ("validation", "benchmarks", "reports")
KERNELS = Path("sylvref/_kernels")

packages = find_packages(include=["sylvref", "sylvref.*"])
for folder in RELOCATED:
    packages += [f"sylvref.{name}" for name in find_packages(include=[folder, f"{folder}.*"])]

bindings = Extension(
    "sylvref._kernels._bindings",
    sources=[str(KERNELS / "_bindings.pyx"), *sorted(map(str, KERNELS.glob("type_*.c")))],
    depends=sorted(map(str, KERNELS.glob("*.h"))),
    include_dirs=[str(KERNELS), numpy.get_include()],
    define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    extra_compile_args=[
        "-O3",
        "-g0",
        "-fno-wrapv",  # Python's own flags ask for wrapping, which stops loops from vectorizing
        "-fno-math-errno",
        "-fno-strict-aliasing",
        "-fcx-fortran-rules",  # complex products without C's rescue of infinities
        "-Wno-psabi",
    ],
)

setup(
    packages=packages,
    package_dir={"sylvref": "sylvref"} | {f"sylvref.{folder}": folder for folder in RELOCATED},
    ext_modules=cythonize([bindings], build_dir="build"),
)
