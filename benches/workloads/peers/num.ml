open Nat

type sum = Leaf of Nat.t | Add of sum * sum
type proof = Refl | Trans of proof * proof | Assoc | Right of proof

let rec flatten = function
  | Leaf _ as leaf -> leaf, Refl
  | Add ((Leaf _ as leaf), b) ->
    let c, p = flatten b in
    Add (leaf, c), Right p
  | Add (Add (a, b), c) ->
    let d, p = flatten (Add (a, Add (b, c))) in
    d, Trans (Assoc, p)

let rec tree = function Z -> Leaf Z | S n -> Add (tree n, tree n)

(* The sum that a proof equates with the given one. *)
let rec rewrite proof sum =
  match proof, sum with
  | Refl, _ -> sum
  | Trans (p, q), _ -> rewrite q (rewrite p sum)
  | Assoc, Add (Add (a, b), c) -> Add (a, Add (b, c))
  | Right p, Add (a, b) -> Add (a, rewrite p b)
  | _ -> failwith "the proof does not apply"

(* LF's types vouch for the proof at no cost in the search, so it is checked outside the rounds. *)
let main () =
  let sum = tree (of_int 9) in
  let flat, proof = flatten sum in
  assert (rewrite proof sum = flat);
  rounds 900 (fun () -> match flatten sum with Add (Leaf _, _), _ -> true | _ -> false)
