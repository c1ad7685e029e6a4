"""The papers' figures beside ours. Each study is a module with `rows(workshop)`."""
