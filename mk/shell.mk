# Shell scripts, found by their first line.

LINTS += lint-shell

lint-shell:
	$(NEED) shellcheck
	shellcheck $$(git grep --untracked -lE '^#!/(usr/)?bin/(env )?(ba)?sh' -- ':!*.md')
