#include "fmdp/export.hpp"

#include "app/library/c_export/c_export.hpp"
#include "app/library/data/boundary.hpp"
#include "app/library/data/data.hpp"
#include "app/library/report/report.hpp"

namespace fmdp {

std::string export_c(const Policy& policy, const Budget& budget) {
  return app::guarded([&] {
    return app::write_c_header(policy.data().ir(), policy.data().policy, app::start_budget(budget));
  });
}

std::string report(const Policy& policy, const SimulateOptions& options) {
  app::require_option(options.episodes >= 1, "there must be at least one episode");
  return app::guarded([&] {
    return app::write_report(policy, {.episodes = options.episodes,
                                      .seed = options.seed,
                                      .threads = app::thread_count(options.threads),
                                      .budget = app::start_budget(options.budget)});
  });
}

}  // namespace fmdp
