/* The words and symbols that the program prints, for `help` and the report. */
#include "repl/text/text.h"

const StepWords step_kinds[] = {
    [STEP_NEWTON] = {"newton", "p, inside the region",
                     "The step to the model's own minimum, −B⁻¹g without bounds, which lies inside "
                     "the region."},
    [STEP_EDGE] = {"edge", "p, on the region's edge",
                   "The model's minimum lies beyond the region, so this step goes to the best "
                   "point on its edge."},
    [STEP_CURVATURE] = {"curvature", "p, by negative curvature",
                        "The model curves down in some direction, so its best point is on the "
                        "region's edge. Such a step can leave a saddle."},
    [STEP_TRUNCATED] = {"truncated", "p, cut short at a bound",
                        "p runs into a bound, and is shortened as a whole to stop just inside it."},
    [STEP_GRADIENT] = {"gradient", "scaled steepest descent",
                       "The best step along the scaled direction of steepest descent, −D⁻²g. In a "
                       "line search, a step along −g."},
    [STEP_CLIPPED] = {"clipped", "p, clipped to the box",
                      "p, with only those components shortened that would leave the box."},
    [STEP_RESOLVED] = {"re-solved", "held at bounds, solved again",
                       "Any variables that run into bounds are held there, and the model, with C "
                       "left out, is solved again for the others."},
    [STEP_LONGER] =
        {"longer", "extrapolated further",
         "A step that extrapolates the last Newton steps, where they shrink by a fixed factor. At "
         "large scale, a further try beyond a step that lowered f more than predicted."},
    [STEP_SHORTER] = {"shorter", "part of the way",
                      "A further try part of the way along a step that lowered f too little."},
    [STEP_CORRECTED] = {"corrected", "a second step from there",
                        "A further try from the end of a poor step: from the side of a curved "
                        "valley down to its floor, or back to the constraints."},
    [STEP_BOX] = {"box", "best in a box-shaped region",
                  "The model's minimum within the bounds and any linear constraints, in a region "
                  "that is a box."},
    [STEP_PROBE] = {"probe", "found by trying f",
                    "Before a run ends, f itself is tried nearby, where the model cannot tell a "
                    "minimum from a saddle. The run goes on from any lower point."},
    [STEP_LANDING] = {"landing", "put exactly on the bounds",
                      "The end of the last step, with variables put exactly on the bounds that "
                      "they are heading for, or on 0."},
    [STEP_CAUCHY] =
        {"cauchy", "p, the Cauchy point",
         "The Cauchy point: the model's minimum along −g, within the region. To converge, a step "
         "need only lower the model by a fixed fraction of what this does."},
    [STEP_DOGLEG] =
        {"dogleg", "p, on the dogleg path",
         "The path along −g to the model's minimum on that line, and from there straight to the "
         "Newton point. The step follows it as far as the region allows."},
    [STEP_STEIHAUG] = {"steihaug", "p, by conjugate gradients",
                       "Conjugate gradients on Bp = −g. They stop at the region's edge, at "
                       "negative curvature, or at a residual below min(½, √‖g‖)·‖g‖."},
    [STEP_SUBSPACE] = {"subspace", "p, the best in a plane",
                       "The model's minimum over the part of the region in the plane of g and "
                       "B⁻¹g. That plane holds the whole dogleg path."},
    [STEP_SHIFTED] =
        {"shifted", "Newton's, with B + λI",
         "In a line search, Newton's direction for B + λI, where B is not positive definite."},
    [STEP_LEAP] = {"leap", "on along the drift",
                   "A long step in the direction that many iterations have drifted in, which "
                   "crosses ripples."},
    [STEP_DESCENT] = {"descent", "by limited-memory BFGS",
                      "With many variables, cheap steps that need no Hessian, in place of the "
                      "model's step. They go on for as long as they lower f fast enough."},
    [STEP_SEARCH] = {"search", "on the way to the minimum",
                     "A point that an exact line search looked at on its way to the minimum along "
                     "p. Only show table lists these."},
    [STEP_RESTORING] = {"restoring", "towards the constraints",
                        "Where the steps get no nearer to the constraints, f is set aside and the "
                        "violation alone is minimised."},
    {0},
};

const GlossaryEntry glossary[] = {
    {"f,objective", "The function to be minimised or maximised."},
    {"g,gradient,‖g‖,∇", "The gradient of f: its first derivatives. ‖g‖ is its length."},
    {"H,hessian", "The Hessian of f: the matrix of its second derivatives."},
    {"B", "The model's matrix: the Hessian, or an approximation to it."},
    {"k,iteration,iterations,steps,its",
     "One iteration builds a model at x, tries a step, and accepts or rejects it. Its row in the "
     "table has the point that it starts from."},
    {"iterate,x", "The point at which an iteration starts."},
    {"m,model", "The quadratic m(p) = f + gᵀp + ½pᵀBp, which stands in for f near x."},
    {"ψ", "The change that the paper's model predicts for a step s: ψ(s) = gᵀs + ½sᵀ(B + C)s."},
    {"Δ,radius,region,trust region,trust,ellipse",
     "The model is trusted only for steps with ‖Ds‖ ≤ Δ: the trust region. Without bounds that is "
     "a ball of radius Δ. Δ shrinks after a poor step, and grows after a good one."},
    {"ρ,ratio,actual,predicted,reduction,decrease",
     "The actual decrease of f, over the decrease that the model predicted for the same step. Near "
     "1 the model is good; below 0, f rose. A point that no model chose has none."},
    {"ρᶜ", "The model's decrease along p, over that along the scaled gradient. It is small when a "
           "bound cuts p short."},
    {"μ", "A step is accepted if ρ > μ."},
    {"η", "Δ may grow if ρ ≥ η."},
    {"β,qualifies,passes,fails", "A step qualifies only if the model falls along it by at least "
                                 "this fraction of its fall along the scaled gradient."},
    {"γ₀,γ₁,γ₂,gamma", "The factors that change Δ: γ₀ and γ₁ shrink it, and γ₂ grows it."},
    {"θ", "A step that runs into a bound goes this fraction of the way there."},
    {"λ,secular,secular equation,pole,poles",
     "The exact step solves (B + λI)p = −g. λ is 0 inside the region; on its edge it solves the "
     "secular equation ‖p(λ)‖ = Δ, whose left side has a pole at each −λᵢ, for the eigenvalues λᵢ "
     "of B. plot secular draws it."},
    {"Λ", "A step that a bound has blocked shrinks a Δ above this; the option lambda sets it."},
    {"hard case,hard",
     "g has no part along the eigenvector of B's least, negative eigenvalue, and ‖p(λ)‖ stays "
     "below Δ. The step then adds that eigenvector to reach the edge."},
    {"p,‖p‖,subproblem", "The subproblem is to minimise the model within the trust region. p is "
                         "its solution, or an approximation."},
    {"s", "The step that is tried, from x to x + s."},
    {"|v|,v", "For each variable, the distance to the bound that −g leads to; 1 if there is none."},
    {"D,‖Ds‖,Ds,scaling", "The scaling diag(1/√|v|). It flattens the region against a bound ahead. "
                          "‖Ds‖ is a step's length in it."},
    {"D̄,‖D̄Ds‖", "A further diagonal scaling, for variables that are far from unit size."},
    {"C,without C,f change",
     "diag(|g|/|v|), with 0 where no bound lies ahead. It adds curvature to the model near a "
     "bound. In explain, f change is ψ with C left out: what the model expects of f itself."},
    {"ĝ,‖ĝ‖,ghat,scaled gradient", "The scaled gradient √|v|·g. It is zero where the first-order "
                                   "conditions hold, at a bound too. Without bounds it is g."},
    {"M̂,Mhat,M", "The model's matrix in the scaled space, D⁻¹(B + C)D⁻¹. It is positive definite "
                 "at a strict minimum."},
    {"eigenvalue,eigenvalues,λᵢ,eigenvector,positive "
     "definite,definite,indefinite,semidefinite,singular",
     "The eigenvalues of a matrix are its curvatures along its eigenvectors. It is positive "
     "definite if all are positive, singular if one is 0, and indefinite if they differ in sign."},
    {"α,line search,φ,φ′,step length",
     "A line search chooses a direction p, and then a step length α. φ(α) is f at x + αp, and φ′ "
     "is its slope. set linesearch chooses the rule for α, and plot search draws φ."},
    {"Armijo,backtracking,backtrack,sufficient decrease",
     "Armijo's condition is φ(α) ≤ φ(0) + c₁αφ′(0): f must fall by a small fraction of what its "
     "slope predicts. Backtracking tries α = 1, ½, ¼, ... until it holds."},
    {"Wolfe,Wolfe conditions,strong Wolfe,zoom",
     "The strong Wolfe conditions are Armijo's, which rules out long steps, and |φ′(α)| ≤ "
     "c₂|φ′(0)|, which rules out short ones. They keep BFGS's matrix positive definite. set "
     "linesearch wolfe uses them."},
    {"small_gradient", "The run ended because the gradient was within gradtol. That proves no "
                       "minimum: a saddle has a small gradient too."},
    {"ok,accepted,rejected,yes,no,taken",
     "An accepted point becomes the next iterate. After a rejected one, x stays where it was."},
    {"pass,passed over", "A point whose ρ was good enough, but a further try from it was lower "
                         "still, and was taken instead."},
    {"try,tried,trial,trials",
     "A row of the table for a point at which f was evaluated. An iteration that tries one point "
     "and takes it needs none: that point is the next row."},
    {"end,last,now", "Rows of the table: the final point; the last iterate, if the final checks "
                     "found a better point; and the point where an unfinished run stands."},
    {"undef,undefined,nan",
     "f or a derivative is not finite. Such a trial is rejected; at the start, it ends the run."},
    {"order,quadratic,superlinear,linear",
     "The order of convergence that the last three values of ‖ĝ‖ suggest. It is 1 where they fall "
     "by a fixed factor, and 2 where their exponent doubles."},
    {"evaluations,#f,#g",
     "How often f, its gradient and its Hessian were computed, the final checks included."},
    {"active,bounds,lower,upper,fixed",
     "A bound is active if the answer lies on it. A variable whose two bounds are equal is fixed."},
    {"multiplier,multipliers,δ",
     "How fast the best f changes as an active bound or constraint is moved."},
    {"constraint,constraints,inactive,violated,value",
     "A condition that ties variables together, typed after subject to. Its value is that of its "
     "side with variables, or else left minus right. At the answer it is active if it holds with "
     "equality; an inactive one has the multiplier 0."},
    {"viol,violation", "The most by which any constraint is broken, in its own units."},
    {"infeasible,feasible,conflicting",
     "A point is feasible if it meets every constraint. A run ends as infeasible where the "
     "violation cannot fall to 0; unless the constraints are linear, another start may do better."},
    {"slack,slacks,hidden",
     "A slack is a variable for the amount by which an inequality holds; its bound keeps the "
     "inequality. A hidden variable stands in for abs, max or min in the same way."},
    {"outer,outer iteration,penalty,augmented Lagrangian,Lagrangian",
     "Constraints c = 0 that are not linear are added to f, as yᵀc + ½·penalty·‖c‖²: the augmented "
     "Lagrangian. An outer iteration minimises that. Then it updates the multipliers y, or raises "
     "the penalty."},
    {"normal,normals,∇f,−∇f", "A constraint's normal is its gradient. At a solution ∇f is the sum "
                              "of the active normals, each times its multiplier."},
    {"root,roots,equation,equations", "solve x^2 = 2, or constraints with no objective, looks for "
                                      "a point that meets them. roots lists them all."},
    {"KKT,KKT conditions,KKT point,Karush-Kuhn-Tucker,Lagrange,complementarity",
     "A feasible point meets the KKT conditions if ∇f is a sum of the active constraints' "
     "gradients, each times a multiplier, and no inequality's multiplier has the wrong sign. With "
     "LICQ, every local minimum does. check at tests them."},
    {"LICQ,constraint qualification",
     "The linear independence constraint qualification: the gradients of the active constraints "
     "are linearly independent. Then the multipliers are unique. Without it, a minimum need not be "
     "a KKT point."},
    {"reduced Hessian,tangent space,critical cone,Z,curvatures",
     "The columns of Z span the directions along which the active constraints stay active: the "
     "tangent space. The reduced Hessian ZᵀHZ, for the Lagrangian's H, has the curvatures along "
     "them. If all are positive at a KKT point, it is a strict local minimum."},
    {"convex,convexity,concave",
     "f is convex if it never lies above a chord; its Hessian is then positive semidefinite "
     "everywhere. If the feasible set is convex too, every local minimum and every KKT point is a "
     "global minimum."},
    {"undecided,singular root,multiple root",
     "Where the Hessian or the Jacobian is singular, derivatives do not settle what kind of point "
     "it is, nor whether one root lies there or several. x^4, x^3 and -x^4 look alike at 0."},
    {"times", "How many of the starts of multistart reached a minimum."},
    {"choice,result,setting", "Parts of explain: which candidate step is tried, what f did there, "
                              "and how the constraints enter."},
    {"bent", "In tables and traces that the first release wrote: a Newton step, corrected by how "
             "the Hessian changed along the last step."},
    {"verdict,status,converged", "The verdict says why a run ended. Converged means that the "
                                 "conditions for a local minimum were checked and hold."},
    {"strict,local,minimum,maximum,minima", "At a strict local minimum, f is higher at every other "
                                            "point close by. It may be lower far away."},
    {"degenerate,stationary",
     "The gradient is zero, but the Hessian is singular or a multiplier is 0. f is accurate; x may "
     "have few correct digits, and may be one of many."},
    {"saddle,shelf", "The gradient is zero, but f falls in some direction."},
    {"stalled", "The run can neither move nor show that its point is a minimum."},
    {"unbounded", "f seems to improve without limit."},
    {"max_iterations,interrupted,running",
     "The run was cut short, by maxiter or by Ctrl-C. continue takes it up."},
    {"kink,kinks,smooth", "At a kink the gradient jumps, as that of abs(x) does at 0. A convex "
                          "one, such as an abs or a max that is minimised, is solved exactly, "
                          "through a hidden variable. At any other a run may stall."},
    {"plateau,underflow,rounding",
     "Doubles have 16 digits and a least size. Changes in f below either cannot be seen."},
    {"basin,basins",
     "The starts from which a method reaches one minimum. plot basins colours them."},
    {"contour,contours,slice",
     "A contour joins points of equal f. With more than two variables a picture is a slice: the "
     "others are held, and the steps are projected on it."},
    {"tuned,default", "The default method: the paper's, with more steps to choose from and further "
                      "tries after them."},
    {"practical", "The paper's own method, its Algorithm 2: the step is along p, or along the "
                  "scaled gradient if a bound spoils p."},
    {"double", "The paper's Algorithm 1: the step is along p, and is accepted only if both ρ and "
               "ρᶜ are good."},
    {"classic", "The paper's Algorithm 0, for problems without bounds."},
    {"textbook", "The method of Nocedal and Wright's chapter 4, without bounds. By default, Δ is "
                 "quartered if ρ < ¼, and doubled if ρ > ¾ with the step on the edge."},
    {"newton's method,newton",
     "The method newton is a line search along Newton's direction, projected on the box."},
    {"steepest,steepest descent", "A line search along −g, projected on the box."},
    {"bfgs,sr1,quasi-newton", "Ways to learn B from the changes in the gradient. BFGS keeps it "
                              "positive definite; SR1 does not."},
    {"gauss-newton", "For a sum of squares Σr², the matrix B = 2JᵀJ, where J has the first "
                     "derivatives of the residuals r."},
    {"dense,sparse,cg,exact",
     "How the subproblem is solved: exactly, with a dense matrix, or in a subspace that conjugate "
     "gradients find, with or without sparse factors."},
    {"residual,residuals,rss", "In a fit, the data less the model. f is the sum of their squares."},
    {"±,standard error,std error,error,errors",
     "How far a fitted parameter would scatter if the measurements were repeated."},
    {"degrees of freedom,freedom", "The rows of a fit, less its free parameters."},
    {"R²,r2,r squared", "The fraction of the data's scatter about their mean that a fit explains. "
                        "At 0 or below, a constant does as well."},
    {"χ²,chi2,chi squared,reduced χ²,absolute,p-value",
     "A fit's sum of squares, where sigma is the true error of each row. Reduced, it is divided by "
     "the degrees of freedom, and should be near 1. p is the chance of a larger one."},
    {"search,search for starts",
     "A fit's parameters with no start get one from a seeded search, and so does a formula that is "
     "undefined at 0. Its evaluations are counted apart from the run's."},
    {"pattern", "Residuals that are like their neighbours, which independent errors would not be."},
    {"profile,confidence",
     "The best f for each value of one parameter, with the others fitted again. A confidence "
     "interval ends where it has worsened by a set amount."},
    {"estimate,low,high,open,unknown",
     "In intervals: a parameter's best value, and the two ends. An end is open if f stays low "
     "however far the parameter goes, and unknown if the others could not be fitted there."},
    {"band", "Where the true curve lies with 95% confidence, at each point by itself. New "
             "measurements scatter more widely."},
    {"correlation,correlated",
     "Near 1 or −1, the data can hardly tell a change in one parameter from a change in another."},
    {"proved,proof,gap,enclosure",
     "global encloses its minimum between a bound, which no point of the box is below, and f at "
     "the best point. If the gap is within 1e-6 max(1, |f|), the answer is proved."},
    {"boxes,branch and bound,interval,ruled out,not ruled out",
     "global cuts the box into smaller ones, and finds a range of f on each by arithmetic on "
     "intervals. A box goes if a test shows that it holds no global minimiser."},
    {"range of f,range", "A test of global: f is above the best value on all of the box."},
    {"narrowed away,narrowed", "A test of global: running f and the constraints backwards from "
                               "their limits leaves no point of the box."},
    {"monotone,monotonicity", "A test of global: a slope of f has one sign on all of the box, so "
                              "its lowest point is on a face."},
    {"mean value,mean",
     "A test of global: f at a centre, with the range of the gradient, bounds f from below. The "
     "tests curvature and Newton use the range of the Hessian too."},
    {0},
};
