; 0 cells at start 5: can a schedule meet the named constraints?
(set-option :produce-unsat-cores true)
(set-logic QF_BV)
(assert (! (and (= #b001 #b001) (= #b010 #b111) (= #b100 #b100)) :named |return|))
(check-sat)
