# `make demo` and `make test` need only Rust. The others name what they need beside it.

CARGO ?= cargo
PAGEWOOD := target/release/pagewood
DEMO := target/demo
BENCH := $(CARGO) run --locked --release -p pagewood-bench --

.PHONY: demo build test test-data test-cpp test-browser test-model test-miri soak cpp bench bench-cli \
	bench-planner bench-tiny lint doc package starter test-starter

demo: build
	$(CARGO) build --locked --release -p pagewood --example demo_csv
	@rm -rf $(DEMO) && mkdir -p $(DEMO)
	target/release/examples/demo_csv 200000 > $(DEMO)/orders.csv
	$(PAGEWOOD) import $(DEMO)/shop $(DEMO)/orders.csv --index amount
	$(PAGEWOOD) scan $(DEMO)/shop orders --where 'amount >= 250' --where 'amount < 250.05' --explain
	$(PAGEWOOD) scan $(DEMO)/shop orders --where 'amount >= 250' --where 'amount < 250.05' --explain \
		--no-index --count

build:
	$(CARGO) build --locked --release -p pagewood-cli

test:
	$(CARGO) test --locked

# Needs the real CSV files in ../shared/data.
test-data:
	$(CARGO) test --locked -p pagewood-cli --test data
	$(CARGO) test --locked -p pagewood --example cities -- --ignored

# Needs a C++ compiler and CMake. With CLIENT_FLAGS=--valgrind, also valgrind.
test-cpp: cpp
	crates/ffi/clients/run.sh $(CLIENT_FLAGS)

# Needs Chromium, Graphviz and the DejaVu fonts.
test-browser:
	$(CARGO) test --locked -p pagewood-cli --test browser

# Builds and marks every starter kit and every wrong layer, or those of one LAYER.
test-starter:
	$(CARGO) test --locked -p pagewood-starter -- --nocapture

test-model:
	RUSTFLAGS="--cfg shuttle" $(CARGO) test --locked -p pagewood-sim --test model --target-dir target/shuttle

# Needs a nightly toolchain with Miri.
test-miri:
	MIRIFLAGS=-Zmiri-disable-isolation $(CARGO) +nightly miri test --locked -p pagewood-sim --test miri

soak:
	$(CARGO) run --locked --release -p pagewood-sim --bin soak

cpp:
	$(CARGO) build --locked --release -p pagewood-ffi

# As in `make starter LAYER=ix OUT=folder`. See docs/grading.md.
starter:
	@$(CARGO) run --locked -p pagewood-starter -- "$(LAYER)" "$(OUT)"

bench:
	$(BENCH) --json target/bench.json

# Needs the sqlite3 shell.
bench-cli: build
	$(BENCH) --command $(PAGEWOOD)

bench-planner:
	$(BENCH) --planner

# Keeps the benchmarks working. Its figures mean nothing.
bench-tiny: build
	$(BENCH) --entries 2000 --pairs 2000 --rounds 1
	$(BENCH) --pairs 2000 --rounds 1 --planner
	$(BENCH) --entries 2000 --rounds 1 --command $(PAGEWOOD)

lint:
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(CARGO) clippy --locked -p pagewood-cli --test data --test browser -- -D warnings
	RUSTFLAGS="--cfg shuttle" $(CARGO) clippy --locked -p pagewood-sim --test model \
		--target-dir target/shuttle -- -D warnings

doc:
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --locked --workspace --no-deps

# Packages every published crate, and builds each from its archive.
package:
	$(CARGO) package --locked --workspace --exclude pagewood-bench --exclude pagewood-sim \
		--exclude pagewood-starter --exclude pagewood-tests
