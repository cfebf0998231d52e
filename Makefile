# `make demo` and `make test` need only Rust. The others name what they need beside it.

CARGO ?= cargo
PAGEWOOD := target/release/pagewood
DEMO := target/demo
BENCH := $(CARGO) run --locked --release -p pagewood-bench --
# DataFusion takes minutes to build, so only the targets with `sql` or `cluster` in their names do that.
# They all ask for the same features, and share their builds.
SQL := --locked -p pagewood-sql --all-features
# Optimising DataFusion again as it is linked would add many minutes to each build.
NO_LTO := --config profile.release.lto=false
LIGHT := --locked --workspace --exclude pagewood-sql

.PHONY: demo build test test-data test-cpp test-browser test-model test-miri soak cpp bench bench-cli \
	sql test-sql test-cluster lint-sql bench-sql \
	bench-planner bench-tiny lint lint-js doc package starter test-starter playground test-playground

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

sql: build
	$(CARGO) build --release $(NO_LTO) $(SQL)

test:
	$(CARGO) test --locked

test-sql:
	$(CARGO) test --profile sql $(SQL) -- --skip cluster::

test-cluster:
	$(CARGO) test --profile sql $(SQL) --test sql cluster::

# Needs the public data sets that crates/cli/tests/data/main.rs lists.
test-data: export PAGEWOOD_DATA ?= $(CURDIR)/../shared/data
test-data:
	$(CARGO) test --locked -p pagewood-cli --test data
	$(CARGO) test --locked -p pagewood --example cities -- --ignored

# Needs a C++ compiler and CMake. With CLIENT_FLAGS=--valgrind, also valgrind.
test-cpp: cpp
	crates/ffi/clients/run.sh $(CLIENT_FLAGS)

# Needs Node.js, Chromium, Firefox, Graphviz and the DejaVu fonts.
test-browser: node_modules
	$(CARGO) test --locked -p pagewood-cli --test browser

# Needs `rustup target add wasm32-unknown-unknown`. WASM_CARGO may name another toolchain that has the target.
WASM_CARGO ?= $(CARGO)
PLAYGROUND := --locked -p pagewood-playground
playground:
	$(WASM_CARGO) rustc $(PLAYGROUND) --crate-type cdylib --target wasm32-unknown-unknown --profile playground
	$(CARGO) run $(PLAYGROUND) --example bundle -- target/wasm32-unknown-unknown/playground/playground.wasm target/playground.html

# Also needs Node.js, Chromium and Firefox.
test-playground: playground node_modules
	$(CARGO) test $(PLAYGROUND)
	$(CARGO) run $(PLAYGROUND) --example native_trees > target/native-trees.json
	node --test crates/playground/tests/*.test.js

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

# As in `make starter LAYER=ix OUT=folder`. See docs/grading.md. Not every shell expands the ~ of OUT=~/folder.
starter:
	@$(CARGO) run --locked -p pagewood-starter -- "$(LAYER)" "$(patsubst ~/%,$(HOME)/%,$(OUT))"

bench:
	$(BENCH) --json target/bench.json

# Needs the sqlite3 shell.
bench-cli: build
	$(BENCH) --command $(PAGEWOOD)

bench-planner:
	$(BENCH) --planner

BENCH_SQL_PROFILE ?= release
BENCH_SQL_SCALE ?= 0.1
BENCH_SQL_ROUNDS ?= 5
bench-sql:
	$(CARGO) bench --profile $(BENCH_SQL_PROFILE) $(NO_LTO) $(SQL) --bench tpch -- \
		$(CURDIR)/target/bench-sql.json $(BENCH_SQL_SCALE) $(BENCH_SQL_ROUNDS)

# Keeps the benchmarks working. Its figures mean nothing.
bench-tiny: build
	$(BENCH) --entries 2000 --pairs 2000 --rounds 1
	$(BENCH) --pairs 2000 --rounds 1 --planner
	$(BENCH) --entries 2000 --rounds 1 --command $(PAGEWOOD)

lint:
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(LIGHT) --all-targets -- -D warnings
	$(CARGO) clippy --locked -p pagewood-cli --test data --test browser -- -D warnings
	RUSTFLAGS="--cfg shuttle" $(CARGO) clippy --locked -p pagewood-sim --test model \
		--target-dir target/shuttle -- -D warnings

# Needs Node.js.
lint-js: node_modules
	npx eslint --max-warnings 0
	npx tsc

node_modules: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

lint-sql:
	$(CARGO) clippy --profile sql $(SQL) --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --profile sql $(SQL) --no-deps

doc:
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc $(LIGHT) --no-deps

# Packages every published crate, and builds each but `sql` from its archive. Cargo would reuse the sources
# that it unpacked for an earlier commit of this version, so each commit is built in a folder of its own.
PUBLISHED := --locked --workspace --exclude pagewood-bench --exclude pagewood-sim \
	--exclude pagewood-playground --exclude pagewood-starter --exclude pagewood-tests
package:
	$(CARGO) package $(PUBLISHED) --no-verify
	rm -rf target/verify
	$(CARGO) package $(PUBLISHED) --exclude pagewood-sql --target-dir "target/verify/$$(git rev-parse HEAD)"
