; 0 cells at start 7: can a schedule meet the named constraints?
(set-option :produce-unsat-cores true)
(set-logic QF_BV)
(assert (! false :named |x0+x1|))
(assert (! false :named |x0+x2|))
(assert (! false :named |x1+x2|))
(assert (! false :named |x0+x1+x2|))
(assert (! (and (= #b001 #b001) (= #b010 #b010) (= #b100 #b100)) :named |return|))
(check-sat)
