open Support

let strand seed length = String.init length (fun _ -> "ACGT".[draw seed 4])

let edit_distance a b =
  let width = String.length b in
  let previous = ref (Array.init (width + 1) Fun.id) and spare = ref (Array.make (width + 1) 0) in
  for i = 1 to String.length a do
    let above = !previous and row = !spare in
    row.(0) <- i;
    for j = 1 to width do
      let cost = if a.[i - 1] = b.[j - 1] then 0 else 1 in
      row.(j) <- Int.min (Int.min above.(j) row.(j - 1) + 1) (above.(j - 1) + cost)
    done;
    previous := row;
    spare := above
  done;
  !previous.(width)

let longest_common a b =
  let table = Array.make_matrix (String.length a + 1) (String.length b + 1) 0 in
  for i = 1 to String.length a do
    for j = 1 to String.length b do
      table.(i).(j) <-
        (if a.[i - 1] = b.[j - 1] then table.(i - 1).(j - 1) + 1
         else Int.max table.(i - 1).(j) table.(i).(j - 1))
    done
  done;
  table.(String.length a).(String.length b)

let primes_below limit =
  let is_composite = Array.make limit false and primes = ref [] in
  for n = 2 to limit - 1 do
    if not is_composite.(n) then begin
      primes := n :: !primes;
      let multiple = ref (n * n) in
      while !multiple < limit do
        is_composite.(!multiple) <- true;
        multiple := !multiple + n
      done
    end
  done;
  List.rev !primes

let ways_to_pay amount coins =
  let ways = Array.make (amount + 1) 0 in
  ways.(0) <- 1;
  coins
  |> List.iter (fun coin ->
         for total = coin to amount do
           ways.(total) <- (ways.(total) + ways.(total - coin)) mod 1000000007
         done);
  ways.(amount)

let rec take count = function x :: rest when count > 0 -> x :: take (count - 1) rest | _ -> []

let () =
  let seed = ref 1 in
  rounds (fun sum _ ->
      let a = strand seed (400 + draw seed 100) in
      let b = strand seed (400 + draw seed 100) in
      let sum = mix (mix sum (edit_distance a b)) (longest_common a b) in
      let primes = primes_below (100000 + draw seed 1000) in
      mix (mix sum (List.length primes)) (ways_to_pay (3000 + draw seed 100) (take 100 primes)))
