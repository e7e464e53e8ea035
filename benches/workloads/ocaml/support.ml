(* See ../fpat/support.fpat. *)

let size () = int_of_string Sys.argv.(1)
let mix sum x = ((sum * 31) + x) land 0x3FFF_FFFF
let next_seed seed = ((seed * 1103515245) + 12345) land 0x7FFF_FFFF
let pick seed bound = (seed lsr 8) mod bound

(* Prints the checksum that [step] builds over the rounds. *)
let rounds step =
  let sum = ref 0 in
  for round = 1 to size () do
    sum := step !sum round
  done;
  Printf.printf "%d\n" !sum

let draw seed bound =
  seed := next_seed !seed;
  (!seed * bound) lsr 31
