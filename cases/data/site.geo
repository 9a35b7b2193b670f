// A synthetic site for own_mesh.toml. Mesh it with: gmsh -2 site.geo
edge = 0.01;  // element size at the footing's edges
Point(1) = {-24, 0, 0};  Point(2) = {-1, 0, 0};    Point(3) = {1, 0, 0};     Point(4) = {3, 0, 0};
Point(5) = {4, 0, 0};    Point(6) = {24, 0, 0};    Point(7) = {24, -10, 0};  Point(8) = {-8, -10, 0};
Point(9) = {-9, -10, 0}; Point(10) = {-24, -10, 0};
For i In {1:9}
  Line(i) = {i, i + 1};
EndFor
Line(10) = {10, 1};  Line(11) = {4, 9};  Line(12) = {5, 8};
Curve Loop(1) = {1, 2, 3, 11, 9, 10};  Plane Surface(1) = {1};
Curve Loop(2) = {4, 12, 8, -11};       Plane Surface(2) = {2};
Curve Loop(3) = {5, 6, 7, -12};        Plane Surface(3) = {3};

Physical Curve("pad") = {2};
Physical Curve("surface") = {1, 3, 4, 5};
Physical Curve("sides") = {6, 10};
Physical Curve("bottom") = {7, 8, 9};
Physical Surface("rock") = {1, 3};
Physical Surface("fault") = {2};

// Accuracy is won at the footing's edges: grade the mesh towards them.
Field[1] = Distance;  Field[1].PointsList = {2, 3};
Field[2] = MathEval;  Field[2].F = Sprintf("%g + 0.17 * F1", edge);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
