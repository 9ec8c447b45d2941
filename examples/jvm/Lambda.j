; A lambda, made by invokedynamic, with names for the long constants.
;
;     lasm asm Lambda.j && java Lambda
;
; Prints:
;   49

.version 52 0
.class public Lambda
.super java/lang/Object

.const [factory] = MethodHandle invokeStatic Method java/lang/invoke/LambdaMetafactory metafactory [factory_type]
.const [factory_type] = Utf8 (Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;Ljava/lang/invoke/MethodType;Ljava/lang/invoke/MethodHandle;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
.const [square] = MethodHandle invokeStatic Method Lambda square (I)I
.bootstrap [bs:square] = Bootstrap [factory] MethodType (I)I [square] MethodType (I)I :

.method public static main : ([Ljava/lang/String;)V
    .code stack 3 locals 1
        getstatic Field java/lang/System out Ljava/io/PrintStream;
        invokedynamic InvokeDynamic [bs:square] applyAsInt ()Ljava/util/function/IntUnaryOperator;
        bipush 7
        invokeinterface InterfaceMethod java/util/function/IntUnaryOperator applyAsInt (I)I
        invokevirtual Method java/io/PrintStream println (I)V
        return
    .end code
.end method

.method private static synthetic square : (I)I
    .code stack 2 locals 1
        iload_0
        dup
        imul
        ireturn
    .end code
.end method
.end class
