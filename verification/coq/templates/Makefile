# `make` checks every proof, and fails if a theorem of Theorems.v rests on an axiom.

COQ_PATH = -Q . ""
SOURCES = $(filter-out Audit.v,$(wildcard *.v */*.v */*/*.v))

.PHONY: check library clean
check: Theorems.vo
	echo 'Require Theorems.' > Audit.v
	sed -n 's/^ *Theorem  *\([^ ]*\).*/Print Assumptions Theorems.\1./p' Theorems.v >> Audit.v
	coqc $(COQ_PATH) Audit.v > audit.log
	! grep -v '^Closed under the global context$$' audit.log
	test -s audit.log && test "$$(wc -l < audit.log)" -eq "$$(grep -c '^Print' Audit.v)"
	@echo "Coq has checked $$(wc -l < audit.log) theorems, with no axiom."

library: $(patsubst %.v,%.vo,$(wildcard PlcBip/*.v))

%.vo: %.v
	coqc -noglob $(COQ_PATH) $<

dependencies.mk: $(SOURCES)
	coqdep $(COQ_PATH) $(SOURCES) > $@

clean:
	rm -f $(SOURCES:.v=.vo) $(SOURCES:.v=.vok) $(SOURCES:.v=.vos) Audit.* audit.log dependencies.mk

include dependencies.mk
