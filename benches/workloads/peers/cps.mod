module cps.
c_plus c_z N N.
c_plus (c_s M) N (c_s K) :- c_plus M N K.
c_times c_z N c_z.
c_times (c_s M) N K :- c_times M N J, c_plus N J K.
c_number H T U N :- c_times H (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) H0, c_plus T H0 HT, c_times HT (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) HT0, c_plus U HT0 N.
c_rounds (c_s N).
c_rounds (c_s N) :- c_rounds N.
c_cps X K (K Y) :- c_becomes X Y.
c_cps c_zero K (K c_vzero).
c_cps (c_succ E) K C :- c_cps E (c_v\ K (c_vsucc c_v)) C.
c_cps (c_lam F) K (K (c_function G)) :- (pi c_x\ (pi c_y\ (pi c_k\ ((c_becomes c_x c_y) => (c_cps (F c_x) (c_v\ c_return c_k c_v) (G c_y c_k)))))).
c_cps (c_app E A) K C :- (pi c_f\ (c_cps A (c_a\ c_call c_f c_a (c_continuation K)) (D c_f))), c_cps E D C.
c_run (c_call (c_function F) V K) R :- c_run (F V K) R.
c_run (c_return (c_continuation K) V) R :- c_run (K V) R.
c_run (c_halt V) V.
c_numeral c_z c_vzero.
c_numeral (c_s N) (c_vsucc V) :- c_numeral N V.
c_chain c_z X X.
c_chain (c_s N) X (c_app (c_lam F) (c_app (c_app (c_lam (c_f\ c_lam (c_x\ c_app c_f (c_app c_f c_x)))) (c_app (c_lam (c_f\ c_lam (c_x\ c_app c_f (c_app c_f c_x)))) (c_lam (c_n\ c_succ c_n)))) X)) :- (pi c_y\ (c_chain N c_y (F c_y))).
c_main :- c_number c_z (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))) c_z Depth, c_chain Depth c_zero E, c_times Depth (c_s (c_s (c_s (c_s c_z)))) Sum, c_number c_z (c_s (c_s c_z)) c_z Rounds, c_rounds Rounds, c_cps E (c_v\ c_halt c_v) C, c_run C V, c_numeral Sum V.
main :- c_main, print ".", fail.
main.
