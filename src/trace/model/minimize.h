#ifndef UPDRAFT_SRC_TRACE_MODEL_MINIMIZE_H_
#define UPDRAFT_SRC_TRACE_MODEL_MINIMIZE_H_

#include <functional>
#include <span>
#include <vector>

namespace updraft::trace {

using Point = std::vector<double>;

// A local minimum of `error`, by Nelder and Mead's simplex method. `steps` are the sizes of the
// first moves from `start`. A point where it is not finite counts as the worst.
Point Minimize(const std::function<double(const Point&)>& error, const Point& start,
               const Point& steps);

// The share of the variance of `observed` that `fitted` explains. Of a constant, 1 if they match.
double RSquared(std::span<const double> observed, std::span<const double> fitted);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_MODEL_MINIMIZE_H_
