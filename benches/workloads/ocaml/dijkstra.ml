(* The standard library has no growable array, so the heap grows its own, and edges are in lists. *)

open Support

type edge = { target : int; length : int }
type visit = { distance : int; node : int }
type heap = { mutable items : visit array; mutable count : int }

let side = 150

let push heap visit =
  if heap.count = Array.length heap.items then
    heap.items <- Array.append heap.items (Array.make (max 8 heap.count) visit);
  let items = heap.items and hole = ref heap.count in
  heap.count <- heap.count + 1;
  while !hole > 0 && items.((!hole - 1) / 2).distance > visit.distance do
    items.(!hole) <- items.((!hole - 1) / 2);
    hole := (!hole - 1) / 2
  done;
  items.(!hole) <- visit

let rec sink ({ items; count } as heap) hole visit =
  let left = (2 * hole) + 1 in
  let child =
    if left + 1 < count && items.(left + 1).distance < items.(left).distance then left + 1 else left
  in
  if child < count && items.(child).distance < visit.distance then begin
    items.(hole) <- items.(child);
    sink heap child visit
  end
  else items.(hole) <- visit

let pop heap =
  let nearest = heap.items.(0) in
  heap.count <- heap.count - 1;
  if heap.count > 0 then sink heap 0 heap.items.(heap.count);
  nearest

let roads seed =
  let graph = Array.make (side * side) [] in
  let connect a b length =
    graph.(a) <- { target = b; length } :: graph.(a);
    graph.(b) <- { target = a; length } :: graph.(b)
  in
  for node = 0 to (side * side) - 1 do
    if node mod side > 0 then connect node (node - 1) (1 + draw seed 100);
    if node >= side then connect node (node - side) (1 + draw seed 100);
    if draw seed 50 = 0 then connect node (draw seed (side * side)) 500
  done;
  graph

let distances graph source =
  let best = Array.make (Array.length graph) max_int in
  let pending = { items = [||]; count = 0 } in
  best.(source) <- 0;
  push pending { distance = 0; node = source };
  while pending.count > 0 do
    let { distance; node } = pop pending in
    if distance = best.(node) then
      graph.(node)
      |> List.iter (fun { target; length } ->
             if distance + length < best.(target) then begin
               best.(target) <- distance + length;
               push pending { distance = distance + length; node = target }
             end)
  done;
  best

let () =
  let seed = ref 1 in
  let graph = roads seed in
  rounds (fun sum _ -> Array.fold_left mix sum (distances graph (draw seed (Array.length graph))))
