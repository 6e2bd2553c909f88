let rec tak x y z =
  if y >= x then z else tak (tak (x - 1) y z) (tak (y - 1) z x) (tak (z - 1) x y)

let main () = Nat.rounds 10 (fun () -> tak 18 12 6 = 7)
