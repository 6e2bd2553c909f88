(* Unary numbers, shared by the workloads. *)

type t = Z | S of t

let rec of_int n = if n = 0 then Z else S (of_int (n - 1))

let rec plus m n = match m with Z -> n | S m -> S (plus m n)

let rec equal m n =
  match m, n with
  | Z, Z -> true
  | S m, S n -> equal m n
  | _ -> false

(* Prints a dot for each of [count] rounds in which [check] holds. *)
let rounds count check =
  for _ = 1 to count do
    if check () then print_char '.'
  done
