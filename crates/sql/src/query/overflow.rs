//! Integer overflow as an error.
//!
//! DataFusion lets `+`, `-`, `*` and `sum` wrap around, and an `UPDATE` would store the wrong number. So
//! they are worked out in 128-bit decimals, and the cast back to an integer fails if that does not fit.

use datafusion::arrow::datatypes::DataType;
use datafusion::common::DFSchema;
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::error::Result as DfResult;
use datafusion::logical_expr::expr_rewriter::NamePreserver;
use datafusion::logical_expr::planner::{ExprPlanner, PlannerResult, RawBinaryExpr};
use datafusion::logical_expr::{
    Cast, Expr, ExprSchemable, LogicalPlan, Operator, Projection, binary_expr, cast,
};
use datafusion::optimizer::{ApplyOrder, OptimizerConfig, OptimizerRule};
use datafusion::sql::sqlparser::ast::BinaryOperator;

/// It holds any 64-bit integer.
const WIDE: DataType = DataType::Decimal128(20, 0);

#[derive(Debug)]
pub struct CheckOverflow;

impl ExprPlanner for CheckOverflow {
    fn plan_binary_op(
        &self,
        raw: RawBinaryExpr,
        schema: &DFSchema,
    ) -> DfResult<PlannerResult<RawBinaryExpr>> {
        let op = match raw.op {
            BinaryOperator::Plus => Operator::Plus,
            BinaryOperator::Minus => Operator::Minus,
            BinaryOperator::Multiply => Operator::Multiply,
            _ => return Ok(PlannerResult::Original(raw)),
        };
        if !is_integer(&raw.right, schema) || !is_integer(&raw.left, schema) {
            return Ok(PlannerResult::Original(raw));
        }
        let wide = binary_expr(widen(raw.left), op, widen(raw.right));
        Ok(PlannerResult::Planned(cast(wide, DataType::Int64)))
    }
}

/// A step of a longer sum stays wide. Casts between its steps would make a long one slow to plan.
fn widen(operand: Expr) -> Expr {
    fn is_wide(expr: &Expr) -> bool {
        use Operator::{Minus, Multiply, Plus};
        match expr {
            Expr::BinaryExpr(step) if matches!(step.op, Plus | Minus | Multiply) => {
                is_wide(&step.left) && is_wide(&step.right)
            }
            Expr::Cast(cast) => *cast.field.data_type() == WIDE,
            _ => false,
        }
    }
    match operand {
        Expr::Cast(Cast { expr, .. }) if is_wide(&expr) => *expr,
        other => cast(other, WIDE),
    }
}

/// Sums are widened after the other rules, some of which make new ones.
impl OptimizerRule for CheckOverflow {
    fn name(&self) -> &str {
        "check_overflow"
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        Some(ApplyOrder::BottomUp)
    }

    fn rewrite(
        &self,
        step: LogicalPlan,
        _: &dyn OptimizerConfig,
    ) -> DfResult<Transformed<LogicalPlan>> {
        if !matches!(step, LogicalPlan::Aggregate(_) | LogicalPlan::Window(_)) {
            return Ok(Transformed::no(step));
        }
        let (input, output) = (step.inputs()[0].schema().clone(), step.schema().clone());
        let names = NamePreserver::new(&step);
        let widened = step.map_expressions(|expr| {
            let name = names.save(&expr);
            Ok(expr.transform_up(|part| widen_sum(part, &input))?.update_data(|e| name.restore(e)))
        })?;
        if !widened.transformed {
            return Ok(widened);
        }
        let step = widened.data.recompute_schema()?;
        let as_before = output.iter().map(|(table, field)| {
            let column = Expr::from((table, field)).cast_to(field.data_type(), step.schema())?;
            Ok(column.alias_qualified(table.cloned(), field.name()))
        });
        let projection = Projection::try_new(as_before.collect::<DfResult<_>>()?, step.into())?;
        Ok(Transformed::yes(LogicalPlan::Projection(projection)))
    }
}

fn widen_sum(mut expr: Expr, input: &DFSchema) -> DfResult<Transformed<Expr>> {
    let (function, arguments) = match &mut expr {
        Expr::AggregateFunction(call) => (call.func.name(), &mut call.params.args),
        // DataFusion has no sliding `sum(DISTINCT ..)` of decimals.
        Expr::WindowFunction(call) if !call.params.distinct => {
            (call.fun.name(), &mut call.params.args)
        }
        _ => return Ok(Transformed::no(expr)),
    };
    match &mut arguments[..] {
        [argument] if function == "sum" && is_integer(argument, input) => {
            *argument = cast(std::mem::take(argument), WIDE);
            Ok(Transformed::yes(expr))
        }
        _ => Ok(Transformed::no(expr)),
    }
}

fn is_integer(expr: &Expr, schema: &DFSchema) -> bool {
    expr.get_type(schema).is_ok_and(|data_type| data_type.is_integer())
}
