module sort.
c_plus c_z N N.
c_plus (c_s M) N (c_s K) :- c_plus M N K.
c_times c_z N c_z.
c_times (c_s M) N K :- c_times M N J, c_plus N J K.
c_number H T U N :- c_times H (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) H0, c_plus T H0 HT, c_times HT (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))))))) HT0, c_plus U HT0 N.
c_rounds (c_s N).
c_rounds (c_s N) :- c_rounds N.
c_le c_z N.
c_le (c_s M) (c_s N) :- c_le M N.
c_gt (c_s M) c_z.
c_gt (c_s M) (c_s N) :- c_gt M N.
c_split c_nil c_nil c_nil.
c_split (c_cons X L) (c_cons X A) B :- c_split L B A.
c_merge c_nil L L.
c_merge (c_cons X L) c_nil (c_cons X L).
c_merge (c_cons X L) (c_cons Y K) (c_cons X M) :- c_le X Y, c_merge L (c_cons Y K) M.
c_merge (c_cons X L) (c_cons Y K) (c_cons Y M) :- c_gt X Y, c_merge (c_cons X L) K M.
c_mergesort c_nil c_nil.
c_mergesort (c_cons X c_nil) (c_cons X c_nil).
c_mergesort (c_cons X (c_cons Y L)) S :- c_split (c_cons X (c_cons Y L)) A B, c_mergesort A A1, c_mergesort B B1, c_merge A1 B1 S.
c_partition c_nil P c_nil c_nil.
c_partition (c_cons X L) P (c_cons X A) B :- c_le X P, c_partition L P A B.
c_partition (c_cons X L) P A (c_cons X B) :- c_gt X P, c_partition L P A B.
c_append c_nil L L.
c_append (c_cons X L) K (c_cons X M) :- c_append L K M.
c_quicksort c_nil c_nil.
c_quicksort (c_cons P L) S :- c_partition L P A B, c_quicksort A A1, c_quicksort B B1, c_append A1 (c_cons P B1) S.
c_wrap N M N :- c_gt M N.
c_wrap N M R :- c_plus M R N.
c_scatter c_z X Step M c_nil.
c_scatter (c_s N) X Step M (c_cons X L) :- c_plus Step X Y, c_wrap Y M Next, c_scatter N Next Step M L.
c_main :- c_number (c_s (c_s (c_s (c_s (c_s c_z))))) c_z c_z Len, c_number c_z (c_s (c_s (c_s c_z))) (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z))))))) Step, c_number c_z (c_s (c_s (c_s (c_s (c_s (c_s c_z)))))) (c_s c_z) M, c_scatter Len (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s (c_s c_z))))))))) Step M L, c_number c_z (c_s c_z) (c_s (c_s c_z)) Rounds, c_rounds Rounds, c_mergesort L S, c_quicksort L S.
main :- c_main, print ".", fail.
main.
