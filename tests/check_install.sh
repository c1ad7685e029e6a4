#!/usr/bin/env bash
# Install the wheel, then the git repository, outside the checkout, and run the bundled examples.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
python=${1:-python3}
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"
unset PYTHONDONTWRITEBYTECODE
"$python" -m venv env
env/bin/pip wheel --quiet --no-deps --wheel-dir dist "$project"
env/bin/pip install --quiet --no-compile dist/*.whl
PATH=$work/env/bin:$PATH
short=(--set sampler.warmup=10 --set sampler.draws=10 --set sampler.thin=1 --force)

package=$(echo env/lib/*/site-packages/svcli)
python -m compileall -q "$package"
chmod -R a-w "$package"
contents() { find "$package" -type f -not -name '*.pyc' | sort; }
before=$(contents)
heedful=(setpriv --bounding-set -dac_override)  # makes root, too, respect the permissions
"${heedful[@]}" true 2> /dev/null || heedful=(env)
svcli() { "${heedful[@]}" "$work/env/bin/svcli" "$@"; }
for example in $(svcli init --list | cut -d' ' -f1); do
  svcli init "$example" | svcli fit - "${short[@]}" | svcli irf - --horizon 2 > responses.csv
  echo "$example: $(wc -l < responses.csv) lines"
  grep -q '^date,shock,response,horizon,mean' responses.csv
done 2> log || { cat log; exit 1; }
test -f "$package/output/report/page.html"
test "$before" = "$(contents)"

chmod -R u+w "$package"
pip install --quiet --no-deps --force-reinstall "git+file://$project"
svcli init | svcli fit - "${short[@]}" | svcli irf - --horizon 0 | grep -c INDPRO
echo "The wheel and the git URL install and run."
