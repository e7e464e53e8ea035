open Support

type color = Red | Black
type tree = Leaf | Node of color * tree * int * tree

let balance_left left key right =
  match left with
  | Node (Red, Node (Red, a, x, b), y, c) | Node (Red, a, x, Node (Red, b, y, c)) ->
      Node (Red, Node (Black, a, x, b), y, Node (Black, c, key, right))
  | _ -> Node (Black, left, key, right)

let balance_right left key right =
  match right with
  | Node (Red, Node (Red, b, y, c), z, d) | Node (Red, b, y, Node (Red, c, z, d)) ->
      Node (Red, Node (Black, left, key, b), y, Node (Black, c, z, d))
  | _ -> Node (Black, left, key, right)

let rec descend tree (key : int) =
  match tree with
  | Leaf -> Node (Red, Leaf, key, Leaf)
  | Node (Red, left, here, right) ->
      if key < here then Node (Red, descend left key, here, right)
      else if key > here then Node (Red, left, here, descend right key)
      else tree
  | Node (Black, left, here, right) ->
      if key < here then balance_left (descend left key) here right
      else if key > here then balance_right left here (descend right key)
      else tree

let insert tree key =
  match descend tree key with Node (Red, left, here, right) -> Node (Black, left, here, right) | other -> other

let rec left_edge sum = function Leaf -> sum | Node (_, left, key, _) -> left_edge (mix sum key) left

let rec versions count seed tree kept =
  if count = 0 then tree :: kept
  else
    versions (count - 1) (next_seed seed) (insert tree (seed lsr 8)) (if count mod 1000 = 0 then tree :: kept else kept)

let () = rounds (fun sum round -> List.fold_left left_edge sum (versions 20_000 round Leaf []))
