; Several classes in one file. Where a Square and a Dot meet, --frames finds that both are Shapes.
;
;     lasm asm --frames Shapes.j && java Shapes
;
; Prints:
;   4

.version 52 0
.class public Shapes
.super java/lang/Object

.method public static main : ([Ljava/lang/String;)V
    .code
        getstatic java/lang/System/out Ljava/io/PrintStream;
        aload_0
        arraylength
        ifne Ldot
        new Square
        dup
        invokespecial Square/<init>()V
        goto Lprint
Ldot:   new Dot
        dup
        invokespecial Dot/<init>()V
Lprint: invokevirtual Shape/corners()I
        invokevirtual java/io/PrintStream/println(I)V
        return
    .end code
.end method
.end class

.version 52 0
.class abstract Shape
.super java/lang/Object

.method <init> : ()V
    .code
        aload_0
        invokespecial java/lang/Object/<init>()V
        return
    .end code
.end method

.method abstract corners : ()I
.end method
.end class

.version 52 0
.class Square
.super Shape

.method <init> : ()V
    .code
        aload_0
        invokespecial Shape/<init>()V
        return
    .end code
.end method

.method corners : ()I
    .code
        iconst_4
        ireturn
    .end code
.end method
.end class

.version 52 0
.class Dot
.super Shape

.method <init> : ()V
    .code
        aload_0
        invokespecial Shape/<init>()V
        return
    .end code
.end method

.method corners : ()I
    .code
        iconst_0
        ireturn
    .end code
.end method
.end class
