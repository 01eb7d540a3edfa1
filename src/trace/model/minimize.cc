#include "trace/model/minimize.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace updraft::trace {
namespace {

constexpr int kSimplexMoves = 400;

struct Vertex {
  Point point;
  double error = 0;
};

// `factor` 0 gives `from`, and 1 gives `to`.
Point Between(const Point& from, const Point& to, double factor) {
  Point point = from;
  for (size_t i = 0; i < point.size(); ++i) {
    point[i] += factor * (to[i] - from[i]);
  }
  return point;
}

}  // namespace

Point Minimize(const std::function<double(const Point&)>& error, const Point& start,
               const Point& steps) {
  const auto vertex_at = [&error](Point point) {
    const double value = error(point);
    return Vertex{std::move(point),
                  std::isfinite(value) ? value : std::numeric_limits<double>::max()};
  };
  std::vector<Vertex> simplex = {vertex_at(start)};
  for (size_t i = 0; i < start.size(); ++i) {
    Point point = start;
    point[i] += steps[i];
    simplex.push_back(vertex_at(std::move(point)));
  }
  for (int move = 0; move < kSimplexMoves; ++move) {
    std::ranges::stable_sort(simplex, {}, &Vertex::error);
    Vertex& worst = simplex.back();
    Point centre = simplex[0].point;
    for (size_t i = 1; i < start.size(); ++i) {
      centre = Between(centre, simplex[i].point, 1 / static_cast<double>(i + 1));
    }
    const Vertex reflected = vertex_at(Between(centre, worst.point, -1));
    if (reflected.error < simplex[0].error) {
      const Vertex expanded = vertex_at(Between(centre, worst.point, -2));
      worst = expanded.error < reflected.error ? expanded : reflected;
    } else if (reflected.error < simplex[start.size() - 1].error) {
      worst = reflected;
    } else if (Vertex inside = vertex_at(Between(centre, worst.point, 0.5));
               inside.error < worst.error) {
      worst = std::move(inside);
    } else {
      for (Vertex& vertex : std::span(simplex).subspan(1)) {
        vertex = vertex_at(Between(simplex[0].point, vertex.point, 0.5));
      }
    }
  }
  return std::ranges::min_element(simplex, {}, &Vertex::error)->point;
}

double RSquared(std::span<const double> observed, std::span<const double> fitted) {
  const double mean =
      std::reduce(observed.begin(), observed.end()) / static_cast<double>(observed.size());
  double variance = 0;
  double unexplained = 0;
  for (size_t i = 0; i < observed.size(); ++i) {
    variance += std::pow(observed[i] - mean, 2);
    unexplained += std::pow(observed[i] - fitted[i], 2);
  }
  const double noise = 1e-12 * mean * mean;
  if (unexplained <= noise) return 1;
  return std::max(1 - unexplained / std::max(variance, noise), 0.0);
}

}  // namespace updraft::trace
