module subtype.
c_plus c_z N N.
c_plus (c_s M) N (c_s K) :- c_plus M N K.
c_times c_z N c_z.
c_times (c_s M) N K :- c_times M N J, c_plus N J K.
c_number H T U N :- c_times H (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) H0, c_plus T H0 HT, c_times HT (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) HT0, c_plus U HT0 N.
c_rounds (c_s N).
c_rounds (c_s N) :- c_rounds N.
c_sub T c_top.
c_sub X X :- c_bound X U.
c_sub X T :- c_bound X U, c_sub U T.
c_sub (c_arrow S1 S2) (c_arrow T1 T2) :- c_sub T1 S1, c_sub S2 T2.
c_sub (c_all S1 S2) (c_all T1 T2) :- c_sub T1 S1, (pi c_x\ ((c_bound c_x T1) => (c_sub (S2 c_x) (T2 c_x)))).
c_tower c_z Root Last Last Root.
c_tower (c_s N) Root Last (c_all Last (c_x\ c_arrow Root (S c_x))) (c_all Last (c_x\ c_arrow c_x (T c_x))) :- (pi c_x\ (c_tower N Root c_x (S c_x) (T c_x))).
c_main :- c_number (c_s (c_s c_z)) c_z c_z Depth, (pi c_root\ (c_tower Depth c_root c_root (S c_root) (T c_root))), c_number c_z (c_s (c_s (c_s c_z))) c_z Rounds, c_rounds Rounds, c_sub (c_all c_top S) (c_all c_top T).
main :- c_main, print ".", fail.
main.
