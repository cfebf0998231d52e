//! Collecting measurements, and reporting their medians.

/// The tables that compare engines.
#[derive(Default)]
pub struct Report {
    pub maps: Results,
    pub tables: Results,
    pub side_by_side: Results,
    pub small_cache: Results,
    pub sizes: Results,
}

impl Report {
    pub fn print(&self) {
        self.maps.print("Maps, in nanoseconds an operation");
        self.tables.print("Tables, in nanoseconds an operation");
        self.side_by_side.print("A bare index, in nanoseconds an operation");
        self.small_cache.print("With a cache of a tenth of pagewood's file");
        self.sizes.print("Bytes an entry");
    }

    /// The median of each engine in each row.
    pub fn to_json(&self) -> String {
        let tables = [&self.maps, &self.tables, &self.side_by_side, &self.small_cache, &self.sizes];
        let rows = tables.into_iter().flat_map(Results::medians);
        format!("{:#}\n", rows.collect::<serde_json::Value>())
    }
}

/// Measurements by row and engine, in the order of their first appearance.
///
/// An engine may be measured in several set-ups, named `engine/set-up`. Its best median counts.
#[derive(Default)]
pub struct Results(Vec<Sample>);

struct Sample {
    row: String,
    setup: String,
    value: f64,
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = Vec::new();
    names.for_each(|name| seen.extend((!seen.contains(&name)).then_some(name)));
    seen
}

impl Sample {
    fn engine(&self) -> &str {
        self.setup.split_once('/').map_or(&self.setup, |(engine, _)| engine)
    }
}

impl Results {
    pub fn add(&mut self, row: &str, setup: &str, value: f64) {
        self.0.push(Sample { row: row.into(), setup: setup.into(), value });
    }

    /// Prints a Markdown table, with how many times better pagewood is than the best of the others.
    pub fn print(&self, title: &str) {
        let engines = self.engines();
        if engines.is_empty() {
            return;
        }
        let cells = |cell: &dyn Fn(&str) -> String| -> String {
            engines.iter().map(|engine| format!(" {:>10} |", cell(engine))).collect()
        };
        println!("\n{title}:\n\n| {:30} |{} {:>6} |", "", cells(&str::to_owned), "ratio");
        println!("| {:-<30} |{} -----: |", "", cells(&|_| "---------:".into()));
        for row in self.rows() {
            let peers = engines.iter().filter(|&&engine| engine != "pagewood");
            let best = peers.filter_map(|engine| self.median(row, engine)).reduce(f64::min);
            let ratio = best.zip(self.median(row, "pagewood"));
            let ratio = ratio.map_or(String::new(), |(best, ours)| format!("{:.2}x", best / ours));
            let figure = |engine: &str| match self.median(row, engine) {
                Some(value) if value < 10.0 => format!("{value:.2}"),
                Some(value) if value < 100.0 => format!("{value:.1}"),
                Some(value) => format!("{value:.0}"),
                None => String::new(),
            };
            println!("| {row:30} |{} {ratio:>6} |", cells(&figure));
        }
    }

    fn medians(&self) -> impl Iterator<Item = (&str, serde_json::Value)> {
        self.rows().into_iter().map(|row| {
            let engines = self.engines().into_iter();
            (row, engines.filter_map(|it| Some((it, self.median(row, it)?))).collect())
        })
    }

    fn rows(&self) -> Vec<&str> {
        distinct(self.0.iter().map(|sample| &*sample.row))
    }

    fn engines(&self) -> Vec<&str> {
        distinct(self.0.iter().map(Sample::engine))
    }

    fn median(&self, row: &str, engine: &str) -> Option<f64> {
        let samples =
            || self.0.iter().filter(|sample| sample.row == row && sample.engine() == engine);
        let medians = distinct(samples().map(|sample| &*sample.setup)).into_iter().map(|setup| {
            let of_setup = samples().filter(|sample| sample.setup == setup);
            let mut values: Vec<f64> = of_setup.map(|sample| sample.value).collect();
            values.sort_by(f64::total_cmp);
            values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
        });
        medians.reduce(f64::min)
    }
}
