//! Places the boxes of an acyclic graph in rows, after Sugiyama: rank them, order each row, then
//! choose positions.

const GAP: f64 = 14.0;
const SWEEPS: usize = 12;

/// A box, or a bend of an edge that crosses a row.
pub struct Cell {
    pub row: usize,
    pub width: f64,
    /// Of its centre.
    pub x: f64,
    above: Vec<usize>,
    below: Vec<usize>,
}

pub struct Layout {
    /// The boxes, in the order given, and then the bends.
    pub cells: Vec<Cell>,
    /// For each edge, the cells that it visits, both ends included.
    pub paths: Vec<Vec<usize>>,
    rows: Vec<Vec<usize>>,
}

impl Layout {
    /// Every box can be reached from the first.
    pub fn new(widths: &[f64], edges: &[(usize, usize)]) -> Self {
        let cell = |row, width| Cell { row, width, x: 0.0, above: Vec::new(), below: Vec::new() };
        let ranks = longest_paths(widths.len(), edges);
        let mut cells: Vec<_> =
            ranks.iter().zip(widths).map(|(&row, &width)| cell(row, width)).collect();
        let mut paths = Vec::new();
        for &(from, to) in edges {
            let first_bend = cells.len();
            cells.extend((ranks[from] + 1..ranks[to]).map(|row| cell(row, 0.0)));
            let path: Vec<_> =
                [from].into_iter().chain(first_bend..cells.len()).chain([to]).collect();
            for step in path.windows(2) {
                cells[step[0]].below.push(step[1]);
                cells[step[1]].above.push(step[0]);
            }
            paths.push(path);
        }
        let rows = vec![Vec::new(); ranks.iter().max().map_or(0, |last| last + 1)];
        let mut layout = Self { cells, paths, rows };
        layout.fill_rows();
        layout.arrange();
        layout
    }

    pub fn width(&self) -> f64 {
        self.cells.iter().map(|cell| cell.x + cell.width / 2.0).fold(0.0, f64::max)
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Depth first, which draws a tree with no crossing.
    fn fill_rows(&mut self) {
        let mut seen = vec![false; self.cells.len()];
        let mut pending = vec![0];
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut seen[cell], true) {
                self.rows[self.cells[cell].row].push(cell);
                pending.extend(self.cells[cell].below.iter().rev());
            }
        }
    }

    fn arrange(&mut self) {
        for sweep in 0..SWEEPS {
            // The last reordering goes downwards, which keeps siblings together.
            let may_reorder = |sweep| (1..SWEEPS / 2).contains(&sweep);
            (0..self.rows.len())
                .for_each(|row| self.align(row, |cell| &cell.above, may_reorder(sweep)));
            (0..self.rows.len()).rev().for_each(|row| {
                self.align(row, |cell| &cell.below, sweep > 0 && may_reorder(sweep + 1))
            });
        }
        let left =
            self.cells.iter().map(|cell| cell.x - cell.width / 2.0).fold(f64::INFINITY, f64::min);
        self.cells.iter_mut().for_each(|cell| cell.x -= left);
    }

    /// Moves each cell of a row as near to the mean of its `neighbours` as the others let it.
    fn align(&mut self, row: usize, neighbours: fn(&Cell) -> &Vec<usize>, may_reorder: bool) {
        let wish = |&cell: &usize| {
            let own = &self.cells[cell];
            let others = if neighbours(own).is_empty() { &own.above } else { neighbours(own) };
            let sum: f64 = others.iter().map(|&other| self.cells[other].x).sum();
            (cell, sum / others.len().max(1) as f64)
        };
        let mut wishes: Vec<_> = self.rows[row].iter().map(wish).collect();
        if may_reorder {
            wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        // Less the room that its left neighbours need, a cell's position must only not decrease:
        // pool where it would.
        let mut offsets = Vec::new();
        let mut pools: Vec<(f64, usize)> = Vec::new();
        let mut used = 0.0;
        for &(cell, wish) in &wishes {
            let offset = used + self.cells[cell].width / 2.0;
            used += self.cells[cell].width + GAP;
            offsets.push(offset);
            let mut sum = wish - offset;
            let mut count = 1;
            while let Some(left) = pools.pop_if(|left| left.0 / left.1 as f64 > sum / count as f64)
            {
                sum += left.0;
                count += left.1;
            }
            pools.push((sum, count));
        }
        let shifts = pools
            .into_iter()
            .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&(cell, _), offset), shift) in wishes.iter().zip(offsets).zip(shifts) {
            self.cells[cell].x = shift + offset;
        }
        self.rows[row] = wishes.into_iter().map(|(cell, _)| cell).collect();
    }
}

fn longest_paths(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut ranks = vec![0; count];
    while let Some(&(from, to)) = edges.iter().find(|&&(from, to)| ranks[to] <= ranks[from]) {
        ranks[to] = ranks[from] + 1;
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_go_down_one_row_at_a_time_and_cells_never_overlap() {
        let edges = [(0, 1), (0, 2), (0, 5), (1, 3), (2, 3), (2, 4), (3, 5), (1, 4)];
        let layout = Layout::new(&[40.0, 200.0, 10.0, 90.0, 90.0, 30.0], &edges);
        for step in layout.paths.iter().flat_map(|path| path.windows(2)) {
            assert_eq!(layout.cells[step[0]].row + 1, layout.cells[step[1]].row);
        }
        for pair in layout.rows.iter().flat_map(|row| row.windows(2)) {
            let left = &layout.cells[pair[0]];
            let right = &layout.cells[pair[1]];
            assert!(right.x - left.x >= (left.width + right.width) / 2.0 + GAP - 1e-6);
        }
    }
}
