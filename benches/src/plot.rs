//! A bar chart in SVG: a group of bars for each workload, with a line at 1.

pub const COLORS: [&str; 4] = ["#d1495b", "#edae49", "#66629e", "#00798c"];
const LEFT: f64 = 110.0;
const TOP: usize = 64;
const UNIT: f64 = 150.0;
const BAR: usize = 12;
/// Longer bars are cut off here; their labels still give the value.
const LIMIT: f64 = 4.0;

/// Each group has a place for each of the `series`, and no bar where it has no value.
pub fn bars(title: &str, series: &[&str], groups: &[(&str, Vec<Option<f64>>)]) -> String {
    let group_height = BAR * (series.len() + 1);
    let bottom = TOP + group_height * groups.len();
    let text = |x: f64, y: usize, style: &str, text: &str| {
        format!("<text x='{x:.1}' y='{y}' {style}>{text}</text>\n")
    };
    let rect = |x: f64, y: usize, width: f64, color: &str| {
        format!("<rect x='{x}' y='{y}' width='{width:.1}' height='{}' fill='{color}'/>\n", BAR - 1)
    };
    let mut body = text(LEFT, 22, "font-size='15' font-weight='bold'", title);
    for (index, (name, color)) in series.iter().zip(COLORS).enumerate() {
        let x = LEFT + 100.0 * index as f64;
        body += &(rect(x, 35, 11.0, color) + &text(x + 16.0, 45, "", name));
    }
    for tick in 0..=LIMIT as usize {
        let x = LEFT + UNIT * tick as f64;
        let color = if tick == 1 { "#888" } else { "#ddd" };
        body += &format!("<path d='M{x} {}V{bottom}' stroke='{color}'/>\n", TOP - 6);
        body += &text(x, bottom + 14, "text-anchor='middle'", &format!("{tick}×"));
    }
    for (group, (name, values)) in groups.iter().enumerate() {
        let top = TOP + group * group_height;
        body += &text(LEFT - 8.0, top + BAR * series.len() / 2 + 4, "text-anchor='end'", name);
        for (index, (value, color)) in values.iter().zip(COLORS).enumerate() {
            let Some(value) = value else { continue };
            let y = top + BAR * index;
            let width = UNIT * value.min(LIMIT);
            body += &rect(LEFT, y, width, color);
            body += &text(LEFT + width + 4.0, y + 9, "font-size='10'", &format!("{value:.2}"));
        }
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{}' font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n{body}</svg>\n",
        LEFT + UNIT * LIMIT + 50.0,
        bottom + 26,
    )
}
