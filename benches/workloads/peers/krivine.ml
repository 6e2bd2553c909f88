open Nat

type term = Var of Nat.t | Lam of term | App of term * term
type closure = Close of closure list * term

let rec run term env stack =
  match term, env, stack with
  | App (m, n), _, _ -> run m env (Close (env, n) :: stack)
  | Lam m, _, c :: stack -> run m (c :: env) stack
  | Lam _, _, [] -> Close (env, term)
  | Var Z, Close (env, m) :: _, _ -> run m env stack
  | Var (S n), _ :: env, _ -> run (Var n) env stack
  | Var _, [], _ -> failwith "unbound variable"

let id = Lam (Var Z)
let two = Lam (Lam (App (Var (S Z), App (Var (S Z), Var Z))))

let main () =
  rounds 3 (fun () ->
    let (Close (_, result)) = run (App (App (App (App (App (two, two), two), two), id), id)) [] [] in
    result = id)
