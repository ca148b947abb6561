#include "app/library/sweep/options_json.hpp"

#include "app/library/data/spelling.hpp"

namespace fmdp::app::sweep {

Json options_json(const CompileOptions& compile, const SolveOptions& solve) {
  Json json;
  json["define"] = compile.defines;
  json["instance"] = compile.instance;
  json["discount"] = json_or_null(compile.discount);
  json["horizon"] = json_or_null(compile.horizon);
  json["objective"] = compile.objective ? spell(*compile.objective) : "";
  json["method"] = spell(solve.method);
  json["policy"] = solve.policy;
  json["basis"] = spell(solve.basis);
  json["weights"] = spell(solve.weights);
  json["evaluation"] = spell(solve.evaluation);
  json["max-iterations"] = solve.max_iterations;
  json["plan-discount"] = json_or_null(solve.plan_discount);
  json["no-certificate"] = !solve.certificate;
  json["no-presolve"] = !solve.presolve;
  json["seed"] = solve.seed;
  return json;
}

void read_options(const Json& json, CompileOptions& compile, SolveOptions& solve) {
  const auto word = [&](const char* key) { return json.at(key).get<std::string>(); };
  json.at("define").get_to(compile.defines);
  compile.instance = word("instance");
  compile.discount = unless_null<double>(json.at("discount"));
  compile.horizon = unless_null<int>(json.at("horizon"));
  compile.objective = find_spelling<Objective>(word("objective"));
  solve.method = parse_spelling<Method>(word("method"), "method");
  solve.policy = word("policy");
  solve.basis = parse_spelling<Basis>(word("basis"), "basis");
  solve.weights = parse_spelling<Weights>(word("weights"), "weights");
  solve.evaluation = parse_spelling<Evaluation>(word("evaluation"), "evaluation");
  json.at("max-iterations").get_to(solve.max_iterations);
  solve.plan_discount = unless_null<double>(json.at("plan-discount"));
  solve.certificate = !json.at("no-certificate").get<bool>();
  solve.presolve = !json.at("no-presolve").get<bool>();
  json.at("seed").get_to(solve.seed);
}

}  // namespace fmdp::app::sweep
