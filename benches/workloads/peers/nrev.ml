open Nat

let rec reverse = function [] -> [] | x :: l -> reverse l @ [x]

let main () =
  let list = S Z :: List.init 399 (fun _ -> Z) in
  rounds 60 (fun () -> List.equal equal (reverse (reverse list)) list)
