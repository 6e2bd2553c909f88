open Nat

type exp = Zero | Succ of exp | Lam of (exp -> exp) | App of exp * exp | Iter of exp * exp * exp

let rec is_value = function
  | Zero | Lam _ -> true
  | Succ e -> is_value e
  | App _ | Iter _ -> false

let rec step = function
  | Succ e -> Succ (step e)
  | App (Lam f, v) when is_value v -> f v
  | App (v, a) when is_value v -> App (v, step a)
  | App (e, a) -> App (step e, a)
  | Iter (Zero, z, _) -> z
  | Iter (Succ v, z, f) when is_value v -> App (f, Iter (v, z, f))
  | Iter (n, z, f) -> Iter (step n, z, f)
  | Zero | Lam _ -> failwith "a value does not step"

let rec eval e = if is_value e then e else eval (step e)

let rec numeral = function Z -> Zero | S n -> Succ (numeral n)

let ackermann =
  Lam (fun m ->
    Iter (m, Lam (fun n -> Succ n), Lam (fun f -> Lam (fun n -> Iter (Succ n, Succ Zero, f)))))

let main () =
  let m = numeral (of_int 3) and n = numeral (of_int 2) and expected = numeral (of_int 29) in
  rounds 40 (fun () -> eval (App (App (ackermann, m), n)) = expected)
