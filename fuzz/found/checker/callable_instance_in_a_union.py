class A:
    __call__: "A | int"


A()(1)
