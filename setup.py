"""What pyproject.toml cannot say: the relocated packages and the compiled kernels."""

from setuptools import find_packages, setup

# These folders install inside the library, so that they claim no top-level names.
RELOCATED = ("validation", "benchmarks", "reports")

packages = find_packages(include=["sylvref", "sylvref.*"])
for folder in RELOCATED:
    packages += [f"sylvref.{name}" for name in find_packages(include=[folder, f"{folder}.*"])]

setup(
    packages=packages,
    package_dir={"sylvref": "sylvref"} | {f"sylvref.{folder}": folder for folder in RELOCATED},
)
