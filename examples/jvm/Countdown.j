; A loop, a switch and a handler, with Jasmin's shorter operands. The limits and frames are left to the assembler.
;
;     lasm asm --frames Countdown.j && java Countdown
;
; Prints:
;   many
;   two
;   one
;   / by zero

.version 52 0
.class public Countdown
.super java/lang/Object

.method public static main : ([Ljava/lang/String;)V
    .code
        .catch java/lang/ArithmeticException from Lloop to Lcaught using Lcaught
        iconst_3
        istore_1
Lloop:  iconst_1
        iload_1
        idiv                    ; throws once the counter is 0
        pop
        iload_1
        invokestatic Countdown/name(I)Ljava/lang/String;
        invokestatic Countdown/say(Ljava/lang/String;)V
        iinc 1 -1
        goto Lloop
Lcaught:
        invokevirtual java/lang/Throwable/getMessage()Ljava/lang/String;
        invokestatic Countdown/say(Ljava/lang/String;)V
        return
    .end code
.end method

.method static name : (I)Ljava/lang/String;
    .code
        iload_0
        tableswitch 1
            Lone
            Ltwo
            default : Lmany
Lone:   ldc "one"
        areturn
Ltwo:   ldc "two"
        areturn
Lmany:  ldc "many"
        areturn
    .end code
.end method

.method static say : (Ljava/lang/String;)V
    .code
        getstatic java/lang/System/out Ljava/io/PrintStream;
        aload_0
        invokevirtual java/io/PrintStream/println(Ljava/lang/String;)V
        return
    .end code
.end method
.end class
