//! The lessons: scripts with comments, each under its title.

pub const LESSONS: [(&str, &str); 7] = [
    ("Splitting", include_str!("../lessons/split.txt")),
    ("Searching and scanning", include_str!("../lessons/scan.txt")),
    ("Borrowing and merging", include_str!("../lessons/merge.txt")),
    ("Texts and their bytes", include_str!("../lessons/bytes.txt")),
    ("The buffer pool", include_str!("../lessons/pool.txt")),
    ("Commit and checkpoint", include_str!("../lessons/commit.txt")),
    ("Crash and recovery", include_str!("../lessons/crash.txt")),
];
