#!/usr/bin/env bash
# Installs what `make dist` built in clean environments outside the checkout, and runs the main job
# in each. PYTHONS lists other interpreters to try. Needs git and qemu-user.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
wheel=$(echo "$repo"/dist/*.whl)
sdist=$(echo "$repo"/dist/*.tar.gz)
python=$repo/.venv/bin/python
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Only the environment's own programs are on the path when the job runs, so there is no compiler.
try() { # NAME PYTHON PIP-ARGUMENT...
    "$2" -m venv "$1"
    local bin=$work/$1/bin
    PATH=${INSTALL_PATH:-$PATH} "$bin/pip" install --quiet "${@:3}"
    PATH=$bin fundsim example "$1.toml" >/dev/null
    PATH=$bin fundsim validate "$1.toml" --paths 20000 --seed 1 --json >"$1.json"
    PATH=$bin python - "$1" <<'PYTHON'
import json, platform, sys
from importlib import resources
import fundsim, numpy, scipy

assert all(resources.files("fundsim").joinpath(name).is_file() for name in ("py.typed", "_kernels.pyi"))
fundsim.mortality.LifeTable.builtin("us_life_1969_71_total")
result = json.load(open(f"{sys.argv[1]}.json"))
versions = f"Python {platform.python_version()}, NumPy {numpy.__version__}, SciPy {scipy.__version__}"
print(f"{sys.argv[1]}: {versions}: {result['verdict']}, {result['exact']['ruin_probability']['value']}")
PYTHON
}

"$repo/.venv/bin/auditwheel" show "$wheel"
INSTALL_PATH=/nonexistent try wheel "$python" --only-binary :all: "$wheel[report]"
wheel/bin/python "$repo/examples/made_up_hours.py"
wheel/bin/fundsim example --history hours.csv own.toml
wheel/bin/fundsim report own.toml --paths 400
try sdist "$python" "$sdist"
try git "$python" "git+file://$repo"
for other in ${PYTHONS:-}; do
    try "$(basename "$other")" "$other" "$sdist"
done

try oldest "$python" "$wheel[test]" pytest-xdist numpy==2.0.2 scipy==1.13.0 pandas==2.2.2
OPENBLAS_NUM_THREADS=1 oldest/bin/pytest -q --numprocesses 2 -p no:cacheprovider "$repo/tests"

# NumPy's own wheels need SSE4.2, which makes Nehalem the oldest CPU that can be tried.
job=(-m fundsim run wheel.toml --paths 200 --seed 1 --json)
qemu-x86_64 -cpu Nehalem wheel/bin/python -m fundsim info | grep 'instruction sets *portable$'
cmp <(qemu-x86_64 -cpu Nehalem wheel/bin/python "${job[@]}") <(wheel/bin/python "${job[@]}")
echo "A CPU without AVX gives the same result."
