import compileall

from replications.workshop import ROOT, main

compileall.compile_dir(ROOT / "svcli", quiet=1)  # as pip does when it installs
main("benchmarks")
