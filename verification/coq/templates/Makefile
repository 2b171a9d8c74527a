# `make` checks every proof, and fails if a theorem of Theorems.v rests on an axiom.

COQ_PATH = -Q . ""
SOURCES = $(filter-out Audit.v,$(wildcard *.v */*.v */*/*.v))

.PHONY: check library clean
check: Theorems.vo
	echo 'Require Theorems. Definition all := (tt' > Audit.v
	sed -n 's/^ *Theorem  *\([^ ]*\).*/, @Theorems.\1/p' Theorems.v >> Audit.v
	echo '). Print Assumptions all.' >> Audit.v
	coqc $(COQ_PATH) Audit.v > audit.log
	! grep -v '^Closed under the global context$$' audit.log
	test -s audit.log && grep -q '^,' Audit.v
	@echo "Coq has checked $$(grep -c '^,' Audit.v) theorems, with no axiom."

library: $(patsubst %.v,%.vo,$(wildcard PlcBip/*.v))

%.vo: %.v
	coqc -noglob $(COQ_PATH) $<

dependencies.mk: $(SOURCES)
	coqdep $(COQ_PATH) $(SOURCES) > $@

clean:
	rm -f $(SOURCES:.v=.vo) $(SOURCES:.v=.vok) $(SOURCES:.v=.vos) Audit.* audit.log dependencies.mk

include dependencies.mk
