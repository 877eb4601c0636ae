; 0 cells at start 5: can a schedule meet the named constraints?
(set-option :produce-unsat-cores true)
(set-logic QF_BV)
(assert (! (and (= #b001 #b011) (= #b010 #b010) (= #b100 #b110)) :named |return|))
(check-sat)
