module interpreter.
c_plus c_z N N.
c_plus (c_s M) N (c_s K) :- c_plus M N K.
c_times c_z N c_z.
c_times (c_s M) N K :- c_times M N J, c_plus N J K.
c_number H T U N :- c_times H (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) H0, c_plus T H0 HT, c_times HT (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) HT0, c_plus U HT0 N.
c_rounds (c_s N).
c_rounds (c_s N) :- c_rounds N.
c_read c_z (c_cell V S) V.
c_read (c_s X) (c_cell W S) V :- c_read X S V.
c_write c_z V (c_cell W S) (c_cell V S).
c_write (c_s X) V (c_cell W S) (c_cell W T) :- c_write X V S T.
c_monus M c_z M.
c_monus c_z (c_s N) c_z.
c_monus (c_s M) (c_s N) K :- c_monus M N K.
c_below M c_z c_false.
c_below c_z (c_s N) c_true.
c_below (c_s M) (c_s N) B :- c_below M N B.
c_reduce (c_var X) S (c_num V) :- c_read X S V.
c_reduce (c_add (c_num M) (c_num N)) S (c_num K) :- c_plus M N K.
c_reduce (c_add (c_num M) B) S (c_add (c_num M) B1) :- c_reduce B S B1.
c_reduce (c_add A B) S (c_add A1 B) :- c_reduce A S A1.
c_reduce (c_minus (c_num M) (c_num N)) S (c_num K) :- c_monus M N K.
c_reduce (c_minus (c_num M) B) S (c_minus (c_num M) B1) :- c_reduce B S B1.
c_reduce (c_minus A B) S (c_minus A1 B) :- c_reduce A S A1.
c_reduce (c_less (c_num M) (c_num N)) S B :- c_below M N B.
c_reduce (c_less (c_num M) B) S (c_less (c_num M) B1) :- c_reduce B S B1.
c_reduce (c_less A B) S (c_less A1 B) :- c_reduce A S A1.
c_reduce (c_not c_true) S c_false.
c_reduce (c_not c_false) S c_true.
c_reduce (c_not A) S (c_not A1) :- c_reduce A S A1.
c_reduce (c_and c_true B) S B.
c_reduce (c_and c_false B) S c_false.
c_reduce (c_and A B) S (c_and A1 B) :- c_reduce A S A1.
c_step (c_assign X (c_num V)) S c_skip T :- c_write X V S T.
c_step (c_assign X E) S (c_assign X E1) S :- c_reduce E S E1.
c_step (c_seq c_skip D) S D S.
c_step (c_seq C D) S (c_seq C1 D) T :- c_step C S C1 T.
c_step (c_if c_true C D) S C S.
c_step (c_if c_false C D) S D S.
c_step (c_if E C D) S (c_if E1 C D) S :- c_reduce E S E1.
c_step (c_while E C) S (c_if E (c_seq C (c_while E C)) c_skip) S.
c_run c_skip S S.
c_run C S U :- c_step C S C1 T, c_run C1 T U.
c_main :- c_number c_z (c_s (c_s (c_s (c_s (c_s c_z))))) c_z Limit, c_number c_z (c_s c_z) (c_s (c_s (c_s (c_s (c_s c_z))))) Count, c_rounds (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))), c_run (c_while (c_less (c_var (c_s (c_s c_z))) (c_var (c_s c_z))) (c_seq (c_seq (c_assign (c_s (c_s (c_s c_z))) (c_num (c_s c_z))) (c_seq (c_assign (c_s (c_s (c_s (c_s c_z)))) (c_num (c_s c_z))) (c_seq (c_while (c_and (c_less (c_var (c_s (c_s (c_s c_z)))) (c_var (c_s (c_s c_z)))) (c_less (c_num c_z) (c_var (c_s (c_s (c_s (c_s c_z))))))) (c_seq (c_assign (c_s (c_s (c_s c_z))) (c_add (c_num (c_s c_z)) (c_var (c_s (c_s (c_s c_z)))))) (c_seq (c_assign (c_s (c_s (c_s (c_s c_z)))) (c_var (c_s (c_s c_z)))) (c_while (c_not (c_less (c_var (c_s (c_s (c_s (c_s c_z))))) (c_var (c_s (c_s (c_s c_z)))))) (c_assign (c_s (c_s (c_s (c_s c_z)))) (c_minus (c_var (c_s (c_s (c_s (c_s c_z))))) (c_var (c_s (c_s (c_s c_z)))))))))) (c_if (c_less (c_var (c_s (c_s (c_s c_z)))) (c_var (c_s (c_s c_z)))) c_skip (c_assign c_z (c_add (c_num (c_s c_z)) (c_var c_z))))))) (c_assign (c_s (c_s c_z)) (c_add (c_num (c_s c_z)) (c_var (c_s (c_s c_z))))))) (c_cell c_z (c_cell Limit (c_cell (c_s (c_s c_z)) (c_cell c_z (c_cell c_z c_empty))))) (c_cell Count Others).
main :- c_main, print ".", fail.
main.
