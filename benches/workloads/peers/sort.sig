sig sort.
kind t_nat type.
type c_z t_nat.
type c_s t_nat -> t_nat.
type c_plus t_nat -> t_nat -> t_nat -> o.
type c_times t_nat -> t_nat -> t_nat -> o.
type c_number t_nat -> t_nat -> t_nat -> t_nat -> o.
type c_rounds t_nat -> o.
kind t_list type.
type c_nil t_list.
type c_cons t_nat -> t_list -> t_list.
type c_le t_nat -> t_nat -> o.
type c_gt t_nat -> t_nat -> o.
type c_split t_list -> t_list -> t_list -> o.
type c_merge t_list -> t_list -> t_list -> o.
type c_mergesort t_list -> t_list -> o.
type c_partition t_list -> t_nat -> t_list -> t_list -> o.
type c_append t_list -> t_list -> t_list -> o.
type c_quicksort t_list -> t_list -> o.
type c_wrap t_nat -> t_nat -> t_nat -> o.
type c_scatter t_nat -> t_nat -> t_nat -> t_nat -> t_list -> o.
type c_main o.
type main o.
