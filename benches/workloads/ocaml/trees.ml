open Support

type tree = Leaf | Node of tree * int * tree

let rec build depth value =
  if depth = 0 then Leaf else Node (build (depth - 1) (2 * value), value, build (depth - 1) ((2 * value) + 1))

let rec total = function Leaf -> 0 | Node (left, value, right) -> total left + value + total right

let () =
  let deepest = size () in
  let long_lived = build deepest 1 in
  let sum = ref 0 in
  for half = 2 to deepest / 2 do
    let depth = 2 * half in
    for round = 1 to 1 lsl (deepest - depth + 3) do
      sum := mix !sum (total (build depth round))
    done
  done;
  Printf.printf "%d\n" (mix !sum (total long_lived))
