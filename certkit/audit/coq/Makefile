# Written by certkit. `make` checks every claim, and `make recheck` also runs coqchk.
# check.sh does the work. These three lines keep make from building anything out of other files.
MAKEFLAGS += -r
.SUFFIXES:
Makefile: ;

.DEFAULT_GOAL := check
.PHONY: check recheck

check:
	@sh check.sh

recheck:
	@sh check.sh --recheck
